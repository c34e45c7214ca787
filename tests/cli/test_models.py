"""Molecules that are no protonated peptides: `--model` and `--adduct` in each command that takes them."""
import math
import random
import re

import support

LABELLED = 'C4.94H7.76[15N]1.333N0.027O1.48S0.04'
CENTROIDS = '--instrument orbitrap --centroided'
# From the tables of NIST, less an electron.
CATIONS = {'H': 1.007276, 'Na': 22.989221, 'K': 38.963158, 'NH4': 18.033826, 'none': -0.000549}


def is_near(row, other, ppm):
    return row['charge'] == other['charge'] and abs(float(row['mz']) / float(other['mz']) - 1) < ppm * 1e-6


class Models(support.Case):
    def simulate(self, options, *chemistry):
        self.peakline('simulate', *options.split(), *chemistry, '-o', 'in.mzML', '--truth', 'truth.tsv')
        return support.table((self.folder / 'truth.tsv').read_text())

    def assert_finds(self, rows, truth, ppm, least_f1):
        right = sum(any(is_near(row, ion, ppm) for row in rows) for ion in truth)
        self.assertGreater(2 * right / (len(rows) + len(truth)), least_f1)

    def write_centroids(self, *ions):
        """Each ion is the arguments of `isotopes`. Faint peaks between them show the detection limit."""
        peaks = [(float(row['mz']), 1e4 * float(row['intensity'])) for ion in ions
                 for row in self.rows('isotopes', *ion.split(), '--cutoff', 0.003)]
        chance = random.Random(1)
        peaks += [(chance.uniform(50, 1000), 1500 + chance.expovariate(1 / 500)) for _ in range(300)]
        self.write('in.txt', ''.join(f'{mz:.6f} {height:.0f}\n' for mz, height in sorted(peaks)))

    def test_each_class_is_found_with_its_neutral_mass(self):
        for model, adduct, options, ppm in (
                ('glycan', 'Na', '--instrument maldi', 40),
                ('RNA', 'H', f'{CENTROIDS} --polarity negative --charge 2:8', 5),
                ('dna', 'H', f'{CENTROIDS} --polarity negative --charge 2:8', 5),
                ('organic', 'none', CENTROIDS, 5),
                ('organic', 'NH4', '--instrument trap', 400),
                ('peptide', 'K', CENTROIDS, 5),
                ('(C2H4O)n', 'K', '--instrument maldi', 40),
                (LABELLED, 'H', CENTROIDS, 5)):
            chemistry = '--model', model, '--adduct', adduct
            truth = self.simulate(options, *chemistry)
            for method, least_f1 in ('nnls', 0.9), ('lad', 0.9), ('subtractive', 0.8):
                with self.subTest(model=model, adduct=adduct, method=method):
                    done = self.peakline('deisotope', 'in.mzML', '--method', method, *chemistry)
                    self.assertNotIn('fits them', done.stderr)
                    rows = support.table(done.stdout)
                    self.assert_finds(rows, truth, ppm, least_f1)
                    carrier = -CATIONS['H'] if 'negative' in options else CATIONS[adduct]
                    for row in rows:
                        self.assertAlmostEqual(float(row['mass']) / int(row['charge']),
                                               float(row['mz']) - carrier, delta=1e-5)

    def test_halogens_are_counted(self):
        known = {'C8H14ClN5': (215.0938, 1, 0), 'C11H12Cl2N2O5': (322.0123, 2, 0), 'C6Cl6': (281.8131, 6, 0),
                 'C15H12Br4O2': (539.7571, 0, 4), 'C16H14BrClN2O3': (395.9876, 1, 1),
                 'C30H50O': (426.3862, 0, 0), 'C18H32O16': (504.1690, 0, 0)}
        self.write_centroids(*(f'{formula} --charge 1' for formula in known))
        rows = self.rows('deisotope', 'in.txt', '--model', 'organic')
        self.assertEqual(len(rows), len(known))
        for row, (mass, chlorine, bromine) in zip(rows, sorted(known.values())):
            self.assertAlmostEqual(float(row['mass']), mass, delta=0.001)
            self.assertEqual((int(row['chlorine']), int(row['bromine'])), (chlorine, bromine))
        self.assertNotIn('chlorine', self.rows('deisotope', 'in.txt')[0])

    def test_a_radical_cation_is_told_from_its_fragment(self):
        self.write_centroids('C7H7 --charge 1 --adduct none', 'C7H8 --charge 1 --adduct none')
        rows = self.rows('deisotope', 'in.txt', '--model', 'organic', '--adduct', 'none',
                         '--width', '0.002Da')
        self.assertEqual([round(float(row['mass']), 3) for row in rows], [91.055, 92.063])

    def test_singly_charged_output_keeps_one_adduct(self):
        self.write_centroids('C60H122O31 --charge 3 --adduct Na')
        self.peakline('deisotope', 'in.txt', '--model', 'C2H4O', '--adduct', 'Na', '--lone-peaks', 'drop',
                      '-o', 'out.mgf')
        lines = (self.folder / 'out.mgf').read_text().splitlines()
        points = [line.split() for line in lines if line[:1].isdigit()]
        self.assertEqual(len(points), 1)
        self.assertAlmostEqual(float(points[0][0]), 1338.7970 + CATIONS['Na'], delta=0.002)

    def test_the_warning_names_the_model_that_fits(self):
        for chemistry, named in (
                (('--model', 'rna'), '--model rna'), (('--model', 'organic'), '--model organic'),
                (('--model', LABELLED), f"--model '{LABELLED}'"), (('--adduct', 'K'), '--adduct K')):
            with self.subTest(named=named):
                self.simulate(f'{CENTROIDS} --spectra 3', *chemistry)
                one, two = (self.peakline('deisotope', 'in.mzML', '--threads', threads).stderr
                            for threads in (1, 2))
                self.assertIn(f'; {named} ', one)
                self.assertEqual(one, two)
        for instrument in 'maldi', 'trap', 'orbitrap', 'fticr':
            self.simulate(f'--instrument {instrument} --artefacts --spectra 3')
            self.assertNotIn('warning', self.peakline('deisotope', 'in.mzML').stderr)

    def test_features(self):
        for model, options in ('organic', ''), (LABELLED, ''), ('rna', '--polarity negative --charge 2:7'):
            with self.subTest(model=model):
                truth = self.simulate(f'{CENTROIDS} --duration 120 --ions 100 {options}', '--model', model)
                self.assert_finds(self.rows('features', 'in.mzML', '--model', model), truth, 5, 0.93)
                self.assertIn('fits them better', self.peakline('features', 'in.mzML').stderr)

    def test_a_matrix_measures_the_same_from_its_own_list_of_ions(self):
        chemistry = '--model', 'organic', '--adduct', 'Na'
        truth = self.simulate('--ions 25 --height 2000:20000 --replicates 3', *chemistry)
        first = self.rows('matrix', 'in.mzML', *chemistry, '--write-ions', 'ions.tsv')
        ions = support.table((self.folder / 'ions.tsv').read_text())
        self.assert_finds(ions, truth, 60, 0.9)
        self.assertTrue(any(int(ion['chlorine']) for ion in ions))
        self.assertAlmostEqual(float(ions[0]['mz']) - float(ions[0]['mass']), CATIONS['Na'], delta=1e-5)
        again = self.rows('matrix', 'in.mzML', *chemistry, '--ions', 'ions.tsv')
        for one, other in zip(list(first[0].values())[1:], list(again[0].values())[1:], strict=True):
            self.assertAlmostEqual(float(one), float(other), delta=0.01 * float(one))
        self.write('odd.tsv', 'mz\tchlorine\tbromine\n500.1\t9\t9\n')
        self.assert_fails('matrix', 'in.mzML', *chemistry, '--ions', 'odd.tsv',
                          saying=['line 2', '9 chlorine'])

    def test_a_report_lists_the_neutral_mass(self):
        self.write_centroids('C12H7Cl3O2 --charge 1 --adduct Na')
        self.peakline('report', 'in.txt', '--model', 'organic', '--adduct', 'Na', '-o', 'report.html')
        self.assertIn('287.95', re.findall(r'>(\d+\.\d\d)\d*<', (self.folder / 'report.html').read_text()))

    def test_the_pattern_of_a_mass_is_that_of_whole_units(self):
        for unit, formula, mass in (('C2H3Cl', 'C40H60Cl20', 1239.8466),
                                    ('C8H5[2H3]', 'C80H50[2H30]', 1070.8143),
                                    ('CH2Fe', 'C10H20Fe10', 699.5059)):
            for ion in (), ('--charge', 2, '--adduct', 'K'):
                typical = self.rows('isotopes', mass, '--model', unit, *ion)
                for one, exact in zip(typical, self.rows('isotopes', formula, *ion), strict=True):
                    self.assertEqual(one['isotope'], exact['isotope'])
                    self.assertAlmostEqual(float(one['mz']), float(exact['mz']), delta=2e-4)
                    self.assertAlmostEqual(float(one['intensity']), float(exact['intensity']), delta=0.01)

    def test_a_label_with_decimals_is_binomial(self):
        rows = self.rows('isotopes', 20 * 15.000109, '--model', '[15N]0.9N0.1')
        light = 0.1 * 0.99636
        self.assertEqual(rows[-1]['isotope'], '0')
        for row in rows:
            k = -int(row['isotope'])
            self.assertAlmostEqual(float(row['abundance']),
                                   math.comb(20, k) * light ** k * (1 - light) ** (20 - k), delta=2e-4)

    def test_adducts_of_a_formula(self):
        for adduct, mass in CATIONS.items():
            rows = self.rows('isotopes', 'C6H12O6', '--charge', 1, '--adduct', adduct)
            self.assertAlmostEqual(float(rows[0]['mz']), 180.063388 + mass, delta=2e-6)
            self.assertAlmostEqual(float(rows[2]['intensity']), 1.43 + (7.22 if adduct == 'K' else 0),
                                   delta=0.05)
        done = self.peakline('isotopes', 'C6H12O6', '--charge', 1, '--adduct', 'Na', '--polarity', 'negative')
        self.assertIn('lost protons', done.stderr)
        self.assertAlmostEqual(float(support.table(done.stdout)[0]['mz']), 179.056112, delta=2e-6)

    def test_wrong_options(self):
        self.simulate('--ions 3')
        for command in 'deisotope', 'features', 'matrix', 'plot':
            self.assert_fails(command, 'in.mzML', '--model', 'glycans', '-o', 'out.svg', status=2,
                              saying=["--model is 'glycans'", 'glycan, rna'])
        for model, cause in ('C-1', 'fewer than 0'), ('C0', 'no atoms'), ('', 'empty'), ('C2Xx', "'Xx'"):
            self.assert_fails('isotopes', 900, '--model', model, saying=[cause], status=2)
        self.assert_fails('deisotope', 'in.mzML', '--model', 'rna', '--peptide-filter', '200ppm',
                          saying=['--peptide-filter'], status=2)
        self.assert_fails('simulate', '--model', 'rna', '--protein', 'bsa', saying=['--protein'], status=2)


if __name__ == '__main__':
    support.main()
