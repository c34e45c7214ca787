"""deconvolve on spectra that are drawn from known formulas."""
import random

import support
from support.proteins import (ALBUMIN, ANTIBODY, DIUBIQUITIN, MYOGLOBIN, PROTON, UBIQUITIN, Spectrum, around,
                              as_text)

SODIUM, OXYGEN, HEXOSE, POPC = 21.98194, 15.99491, 162.1406, 760.08


def charges_of(row):
    return [int(charge) for charge in row['charges'].split(';')]


class Case(support.Case):
    def deconvolve(self, points, *options):
        self.write('in.tsv', as_text(points))
        return self.rows('deconvolve', 'in.tsv', *options)

    def assert_masses(self, rows, masses, tolerance, column='average_mass'):
        self.assertEqual(len(rows), len(masses), [row[column] for row in rows])
        for row, mass in zip(rows, masses):
            self.assertAlmostEqual(float(row[column]), mass, delta=tolerance)


class Resolved(Case):
    @classmethod
    def setUpClass(cls):
        cls.spectrum = Spectrum(700, 1300, 60000)
        cls.amount = cls.spectrum.add(MYOGLOBIN, around(18, 1.5), 3e4)
        cls.spectrum.add(MYOGLOBIN, around(18, 1.5), 1e4, shift=SODIUM)
        cls.spectrum.add(UBIQUITIN, around(9, 0.8), 1e4)
        cls.spectrum.add(UBIQUITIN, around(9, 0.8), 2e3, shift=OXYGEN)

    def test_each_molecule_is_one_row_with_its_monoisotopic_mass(self):
        masses = UBIQUITIN.mass, UBIQUITIN.mass + OXYGEN, MYOGLOBIN.mass, MYOGLOBIN.mass + SODIUM
        for name, points in ('profile', self.spectrum.points()), ('centroids', self.spectrum.centroids(8)):
            with self.subTest(name):
                rows = self.deconvolve(points)
                self.assert_masses(rows, masses, 0.02, 'mass')
                self.assertEqual([row['form'] for row in rows], ['M', 'M+Oxidation', 'M', 'M+Na'])
                self.assertEqual(rows[3]['base_mass'], rows[2]['mass'])
                self.assertEqual({row['resolved'] for row in rows}, {'1'})
                self.assertLessEqual(set(range(15, 22)), set(charges_of(rows[2])))
                self.assertAlmostEqual(float(rows[2]['intensity']) / self.amount, 1, delta=0.05)

    def test_ranges_only_filter(self):
        points = self.spectrum.centroids(8)
        for options in ('--mass', '10000:'), ('--charge', '15:30'):
            self.assert_masses(self.deconvolve(points, *options), (MYOGLOBIN.mass, MYOGLOBIN.mass + SODIUM),
                               0.02, 'mass')
        self.assertEqual([row['form'] for row in self.deconvolve(points, '--mass', '16950:')], ['M+Na'])
        self.assertIn('outside --mass', self.peakline('deconvolve', 'in.tsv', '--mass', '1:100').stderr)

    def test_the_mass_spectrum_has_the_isotopes(self):
        self.deconvolve(self.spectrum.centroids(8), '--mass-spectrum', 'masses.tsv')
        points = support.table((self.folder / 'masses.tsv').read_text())
        top = max(points, key=lambda point: float(point['intensity']))
        mass, abundance = max(MYOGLOBIN.isotopes, key=lambda isotope: isotope[1])
        self.assertAlmostEqual(float(top['mass']), mass, delta=0.05)
        self.assertAlmostEqual(float(top['intensity']) / (self.amount * abundance), 1, delta=0.1)
        self.peakline('deconvolve', 'in.tsv', '-o', 'masses.mzML')
        again = self.rows('convert', 'masses.mzML', '--to', 'tsv')
        self.assertEqual([f'{float(row["mz"]):.5f}' for row in again], [point['mass'] for point in points])


class Mixed(Case):
    def test_a_resolved_monomer_on_its_dimer(self):
        spectrum = Spectrum(1300, 2300, 50000)
        spectrum.add(UBIQUITIN, around(5, 0.6), 1e4)
        spectrum.add(DIUBIQUITIN, around(9, 0.9), 4e3)
        rows = self.deconvolve(spectrum.points())
        self.assert_masses(rows, (UBIQUITIN.mass, DIUBIQUITIN.mass), 0.02, 'mass')
        self.assertEqual([row['form'] for row in rows], ['M', '2M'])

    def test_a_wrong_polarity_or_adduct_is_named(self):
        for carrier, option in (-PROTON, '--polarity negative'), (22.98922, '--adduct Na'), (PROTON, ''):
            spectrum = Spectrum(700, 1500, 40000)
            spectrum.add(UBIQUITIN, around(9, 1), 1e4, carrier=carrier)
            self.write('in.tsv', as_text(spectrum.centroids(8)))
            message = self.peakline('deconvolve', 'in.tsv').stderr
            self.assertEqual(f'{option} would join them' in message, bool(option), message)
            rows = self.rows('deconvolve', 'in.tsv', *option.split())
            self.assert_masses(rows, [UBIQUITIN.mass], 0.02, 'mass')


class Electrospray(Case):
    def test_a_small_native_protein_has_three_charges_and_is_no_maldi(self):
        for resolving_power, spread in (500, 0.45), (1500, 0.4), (3000, 0.5):
            spectrum = Spectrum(1000, 4000, resolving_power)
            spectrum.add(MYOGLOBIN, around(8, spread), 3000)
            self.assert_masses(self.deconvolve(spectrum.points()), [MYOGLOBIN.average_mass], 1)
            self.assertEqual(self.deconvolve(spectrum.points(), '--charge', '1:3'), [])

    def test_glycoforms_of_an_antibody(self):
        spectrum = Spectrum(2000, 4000, 6000)
        amounts = [spectrum.add(ANTIBODY, around(50, 4), amount, shift=k * HEXOSE)
                   for k, amount in enumerate((2000, 3000, 1500, 400))]
        masses = [ANTIBODY.average_mass + k * HEXOSE for k in range(4)]
        for points in spectrum.centroids(15), spectrum.points():
            rows = self.deconvolve(points)
            self.assert_masses(rows, masses, 1)
            self.assertEqual([row['form'] for row in rows], ['M-Hex', 'M', 'M+Hex', 'M+2Hex'])
            for row, amount in zip(rows, amounts):
                self.assertAlmostEqual(float(row['intensity']) / float(rows[1]['intensity']),
                                       amount / amounts[1], delta=0.04)

    def test_a_dimer_is_neither_lost_nor_invented(self):
        """Here the dimer's even charges lie under the monomer's."""
        for dimer in 0, 400:
            spectrum = Spectrum(3000, 7000, 2000)
            spectrum.add(ALBUMIN, around(15, 1), 3000)
            spectrum.add(ALBUMIN, around(29, 1.7), dimer, shift=ALBUMIN.average_mass)
            rows = self.deconvolve(spectrum.points())
            self.assert_masses(rows, [ALBUMIN.average_mass, 2 * ALBUMIN.average_mass][:1 + bool(dimer)], 3)
            self.assertEqual([row['form'] for row in rows], ['M', '2M'] if dimer else [''])

    def test_a_ladder_of_lipids_is_no_series_of_high_charges(self):
        spectrum = Spectrum(8000, 14000, 1800)
        for k, share in around(20, 3).items():
            spectrum.add(ALBUMIN, around(12, 0.7), 3000 * share, shift=(66 + k) * POPC)
        rows = self.deconvolve(spectrum.points())
        self.assertGreaterEqual(len(rows), 13)
        for row in rows:
            lipids = (float(row['average_mass']) - ALBUMIN.average_mass) / POPC
            self.assertAlmostEqual(lipids, round(lipids), delta=0.02)
            self.assertLess(abs(lipids - 86), 10)
        self.assertGreaterEqual(sum('POPC' in row['form'] for row in rows), 12)

    def test_a_shoulder_is_a_form_of_its_own(self):
        spectrum = Spectrum(900, 2400, 10000)
        spectrum.add(ALBUMIN, around(45, 5), 3e4)
        spectrum.add(ALBUMIN, around(45, 5), 1.2e4, shift=SODIUM)
        masses = ALBUMIN.average_mass, ALBUMIN.average_mass + SODIUM
        self.assert_masses(self.deconvolve(spectrum.points()), masses, 2)

    def test_a_protein_beside_narrow_peaks(self):
        spectrum = Spectrum(900, 1800, 25000)
        spectrum.add(ALBUMIN, around(50, 4), 2000)
        for _ in range(60):
            spectrum.add_peak(spectrum.random.uniform(900, 1800), spectrum.random.uniform(200, 3000))
        self.assert_masses(self.deconvolve(spectrum.points(), '--mass', '3000:'), [ALBUMIN.average_mass], 1)

    def test_negative_ions_and_adducts(self):
        for carrier, options in (-PROTON, ('--polarity', 'negative')), (22.98922, ('--adduct', 'Na')):
            spectrum = Spectrum(700, 2000, 2000)
            spectrum.add(MYOGLOBIN, around(15, 2), 3000, carrier=carrier)
            self.assert_masses(self.deconvolve(spectrum.points(), *options), [MYOGLOBIN.average_mass], 0.5)

    def test_deisotope_gives_charge_0_to_a_peak_in_no_series(self):
        spectrum = Spectrum(3000, 7000, 2000)
        spectrum.add(ALBUMIN, around(15, 1), 3000)
        spectrum.add_peak(6500, 500)
        self.write('in.tsv', as_text(spectrum.points()))
        ions = self.rows('deisotope', 'in.tsv')
        self.assertEqual([int(ion['charge']) for ion in ions], [18, 17, 16, 15, 14, 13, 12, 0])
        self.assertAlmostEqual(float(ions[-1]['mz']), 6500, delta=0.1)

    def test_a_time_range_is_added_up(self):
        scans = []
        for time in range(12):
            spectrum = Spectrum(700, 1600, 1500, seed=time)
            spectrum.add(MYOGLOBIN if time < 6 else UBIQUITIN, around(15 if time < 6 else 8, 1.2), 300)
            scans += [f'{10 * time}\t{mz:.4f}\t{height:.2f}\n' for mz, height in spectrum.points()]
        self.write('run.dta2d', '#SEC\tMZ\tINT\n' + ''.join(scans))
        for times, protein in ('0:55', MYOGLOBIN), ('58:', UBIQUITIN):
            done = self.peakline('deconvolve', 'run.dta2d', '--rt', times)
            self.assert_masses(support.table(done.stdout), [protein.average_mass], 0.5)
            self.assertIn('6 scans added up', done.stderr)
        self.assert_fails('deconvolve', 'run.dta2d', '--rt', '500:600', saying=['run.dta2d', 'within --rt'])
        self.assertEqual(*(self.peakline('deconvolve', 'run.dta2d', '--threads', n).stdout for n in (1, 3)))


class Maldi(Case):
    def test_higher_charges_join_their_molecule_even_if_they_are_higher(self):
        for charges in {1: 1, 2: 0.3, 3: 0.05}, {1: 1, 2: 1.6, 3: 0.3}:
            spectrum = Spectrum(2000, 80000, 500)
            for protein in UBIQUITIN, MYOGLOBIN, ALBUMIN:
                spectrum.add(protein, charges, 1000)
            rows = self.deconvolve(spectrum.points())
            self.assert_masses(rows, [protein.average_mass for protein in (UBIQUITIN, MYOGLOBIN, ALBUMIN)], 3)
            self.assertEqual([row['charges'] for row in rows], ['1;2;3'] * 3)


class Picked(Case):
    def test_centroids_without_isotopes_need_their_charge(self):
        peaks, noise = [(5000.5, 100), (7000.25, 300), (9100, 200)], [(9500, 10)]
        self.assertEqual(self.deconvolve(peaks + noise), [])
        self.assertIn('give --charge', self.peakline('deconvolve', 'in.tsv').stderr)
        rows = self.deconvolve(peaks + noise, '--charge', 1)
        self.assert_masses(rows, [mz - PROTON for mz, _ in peaks], 0.01)


class Nothing(Case):
    def test_noise_and_peaks_in_random_places(self):
        for seed in range(6):
            spectrum = Spectrum(800, 2000, 2500, seed) if seed % 2 else Spectrum(3000, 8000, 3000, seed)
            self.assertEqual(self.deconvolve(spectrum.points()), [])
            for _ in range(80):
                spectrum.add_peak(spectrum.random.uniform(spectrum.mz[0], spectrum.mz[-1]),
                                  10 ** spectrum.random.uniform(1, 3))
            self.assertEqual(self.deconvolve(spectrum.points()), [])

    def test_degenerate_spectra(self):
        generator = random.Random(1)
        for points in ([(500, 1)], [(500 + i, 0) for i in range(300)], [(1e7 + i, i % 7) for i in range(300)],
                       [(2 + i / 10, generator.random() * 1e30) for i in range(300)]):
            self.assertEqual(self.deconvolve(points, '--mass-spectrum', 'masses.tsv'), [])

    def test_refusals(self):
        self.write('a.tsv', '500\t1\n')
        self.write('b.tsv', '500\t1\n')
        self.assert_fails('deconvolve', 'a.tsv', '--model', 'sugar', saying=['--model', 'sugar'], status=2)
        self.assert_fails('deconvolve', 'a.tsv', 'b.tsv', '--out-dir', 'out', '--mass-spectrum', 'm.tsv',
                          saying=['takes one input'], status=2)


if __name__ == '__main__':
    support.main()
