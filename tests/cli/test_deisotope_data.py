"""The deisotoper at its defaults on real spectra and on simulations by others, by the shared scorer."""
import sys

import support
from support import DATA, SHARED


def has_ion(rows, mz, charge, tolerance):
    return any(abs(float(row['mz']) - mz) < tolerance and int(row['charge']) == charge for row in rows)


class KnownAnswers(support.Case):
    def deisotope(self, path, *options):
        self.peakline('deisotope', DATA / path, '-o', 'ions.tsv', *options)
        return support.table((self.folder / 'ions.tsv').read_text())

    def test_simulations(self):
        for name, ppm, f1, error in (
                ('maldi.mzML', 30, 0.96, 1.5), ('overlaps.tsv', 30, 0.96, 1.2), ('trap.mzML', 150, 0.96, 10),
                ('orbitrap.mzML', 5, 0.97, 0.43), ('topdown.mzML', 5, 0.97, 0.15)):
            for method, allowance in ('nnls', 0), ('lad', 0.01):
                with self.subTest(name=name, method=method):
                    self.deisotope(f'truth/{name}', '--method', method)
                    truth = DATA / 'truth' / f'{name.split(".")[0]}.truth.tsv'
                    figures = self.score('score.py', 'ions', truth, 'ions.tsv', '--ppm', ppm)
                    self.assertGreaterEqual(figures['f1'], f1 - allowance)
                    self.assertLessEqual(figures['error_ppm'], error)

    def test_myoglobin(self):
        for options in ([], ['--charge', '1:1'], ['--method', 'lad']):
            rows = self.deisotope('spectra/myoglobin_maldi.tsv', *options)
            figures = self.score('score.py', 'digest', DATA / 'proteins/myoglobin.fasta', 'ions.tsv',
                                 '--ppm', 50, '--top', 30)
            self.assertGreaterEqual(figures['matched'], 18)
            self.assertGreaterEqual(figures['coverage'], 0.92)
            self.assertTrue(has_ion(rows, 1360.76, 1, 0.015) and has_ion(rows, 1361.74, 1, 0.015))
            self.assertLessEqual(max(int(row['charge']) for row in rows), 3)

    def test_ubiquitin_fragments(self):
        self.deisotope('spectra/ubiquitin_etd.txt')
        figures = self.score('score.py', 'topdown', DATA / 'proteins/ubiquitin.fasta', 'ions.tsv',
                             '--ppm', 10, '--top', 200)
        self.assertGreaterEqual(figures['matched'], 30)

    def test_one_mixture_in_two_analysers(self):
        rows = self.deisotope('spectra/peptides_ltqft.mzML', '--ms-level', 1)
        fourier, trap = ([row for row in rows if row['spectrum'] == number] for number in '01')
        for mz, charge in ((810.415, 2), (836.965, 2), (1046.544, 1), (1347.739, 1)):
            self.assertTrue(has_ion(fourier, mz, charge, 0.005), mz)
            self.assertTrue(charge == 1 or has_ion(trap, mz, charge, 0.2), mz)

    def test_unresolved_proteins(self):
        proteins = (7034, 12230, 16951, 29023, 46671, 66433)
        found = [float(row['mz']) for row in self.deisotope('spectra/protein_standard_seldi.tsv')
                 if float(row['mz']) > 5000]
        for mass in proteins:
            self.assertTrue(any(abs(mz / mass - 1) < 0.01 for mz in found), mass)
        expected = [(mass + adduct) / z for mass in (*proteins, 147300)
                    for adduct in (0, 206) for z in (1, 2, 3)]
        explained = [mz for mz in found if any(abs(mz / place - 1) < 0.01 for place in expected)]
        self.assertGreaterEqual(len(explained), 0.7 * len(found))


class RealFaults(support.Case):
    """Spectra in which a deisotoper easily invents ions, or loses strong ones."""

    def strongest(self, path, *options):
        return sorted(self.rows('deisotope', DATA / path, *options), key=lambda row: -float(row['intensity']))

    def test_pure_noise(self):
        for name in 'noise_ft', 'noise_counts':
            self.assertLessEqual(len(self.rows('deisotope', SHARED / f'faults/{name}.tsv.gz')), 5)

    def test_a_single_ion_in_a_narrow_window(self):
        self.assertTrue(has_ion(self.rows('deisotope', SHARED / 'faults/one_sided.mzML'), 500.27, 2, 0.005))
        rows = self.rows('deisotope', SHARED / 'faults/coisolated.mzML')
        self.assertTrue(has_ion(rows, 650.33, 2, 0.005))
        self.assertNotIn('1', [row['charge'] for row in rows])

    def test_strong_ions_whose_isotopes_lie_off(self):
        rows = self.strongest('other_analytes/rna_guacug.mzML')[:3]
        self.assertEqual([row['charge'] for row in rows], ['4', '3', '2'])
        for row in rows:
            self.assertAlmostEqual(float(row['mass']), 1874.2835, delta=0.025)

    def test_side_lobes_give_the_base_peak_no_twin(self):
        rows = [row for row in self.strongest('spectra/orbitrap.mzML') if row['spectrum'] == '0']
        self.assertEqual([row for row in rows if 562.7 < float(row['mz']) < 563.3], rows[:1])
        self.assertGreater(float(rows[0]['fit']), 0.99)

    def test_heavy_envelopes_stay_whole(self):
        rows = self.strongest('intact/growth_hormone.mzML')
        charges = [int(row['charge']) for row in rows if abs(float(row['mass']) - 22111.04) < 10]
        self.assertEqual(sorted(charges), list(range(11, 21)))
        self.assertEqual([row for row in rows if abs(float(row['mass']) - 22111 / 2) < 6], [])
        rows = self.strongest('intact/crowded_topdown.mzML.gz')
        self.assertEqual(next(row['charge'] for row in rows if 765 < float(row['mz']) < 766.3), '20')

    def test_a_trap_scan_of_chance_peaks_gives_its_one_ion(self):
        path = DATA / 'spectra/hct_iontrap.mzML'
        rows = self.rows('deisotope', path, '--ms-level', 1)
        right = [row for row in rows if has_ion([row], 376.77, 2, 0.05)]
        self.assertGreaterEqual(len(right), 3)
        self.assertLessEqual(len(rows), len(right) + 2)
        self.assertTrue(has_ion(self.rows('features', path), 376.77, 2, 0.05))

    def test_patterns_that_the_isolation_window_has_cut(self):
        rows = self.rows('deisotope', DATA / 'tandem/phospho.mzML.gz')
        for spectrum, mz in ('0', 846.309), ('2', 825.715):
            self.assertTrue(has_ion([row for row in rows if row['spectrum'] == spectrum], mz, 3, 0.005))

    def test_seldi_gets_no_ladders_of_charges(self):
        rows = [row for path in (DATA / 'spectra/seldi_duplicates').iterdir()
                for row in self.rows('deisotope', path)]
        self.assertGreater(len(rows), 200)
        self.assertLessEqual(max(int(row['charge']) for row in rows), 3)


class HarmlessSteps(support.Case):
    def assert_strong_ions_stay(self, before, after, low=0, high=1e9):
        rows = self.rows('deisotope', after)
        strong = [row for row in self.rows('deisotope', before)
                  if float(row['snr']) > 50 and low < float(row['mz']) < high]
        self.assertGreater(len(strong), 5)
        self.assertEqual([row['mz'] for row in strong
                          if not has_ion(rows, float(row['mz']), int(row['charge']), 0.05)], [])

    def test_cropping(self):
        whole = DATA / 'spectra/myoglobin_maldi.tsv'
        self.peakline('filter', whole, '--mz', '1200:1900', '-o', 'part.mzML')
        self.assert_strong_ions_stay(whole, 'part.mzML', 1210, 1890)

    def test_another_program_s_export(self):
        self.assert_strong_ions_stay(DATA / 'formats/bruker/hpc', DATA / 'formats/bruker/hpc.vendor.mzXML')

    def test_a_constant_offset(self):
        points = [(row['mz'], float(row['intensity']))
                  for row in self.rows('convert', DATA / 'spectra/orbitrap.mzML') if row['spectrum'] == '0']
        offset = max(intensity for _, intensity in points) / 100
        for name, added in ('plain.txt', 0), ('raised.txt', offset):
            self.write(name, ''.join(f'{mz} {intensity + added}\n' for mz, intensity in points))
        self.assert_strong_ions_stay('plain.txt', 'raised.txt')


class SurveyScans(support.Case):
    def test_few_ions_survive_scrambling_and_the_precursors_are_right(self):
        for run, confirmed, precursors in ('hek_2', 5300, 166), ('exploris_K13', 3200, 48):
            self.peakline('filter', DATA / f'lcms/{run}.mzML.gz', '--ms-level', 1, '-o', 'real.tsv')
            self.run_program(sys.executable, SHARED / 'tools/score_real.py',
                             'scramble', 'real.tsv', 'null.tsv')
            for name in 'real', 'null':
                self.peakline('deisotope', f'{name}.tsv', '-o', f'{name}.ions.tsv')
            figures = self.score('score_real.py', 'score', 'real.ions.tsv', 'null.ions.tsv',
                                 '--precursors', DATA / f'lcms/{run}.precursors.tsv')
            self.assertLessEqual(figures['null_share'], 0.06)
            self.assertLessEqual(figures['above_6'], 0.003)
            self.assertGreaterEqual(figures['confirmed'], confirmed)
            self.assertGreaterEqual(figures['precursors'], precursors)


support.main(shared=True)
