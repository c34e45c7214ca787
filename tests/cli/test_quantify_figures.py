"""Quantitation on the shared data, by the shared scorer."""
import json

import support
from support import DATA


class Figures(support.Case):
    def test_simulated_runs_and_their_alignment(self):
        self.peakline('features', *(DATA / f'truth/lcms{n}.mzML' for n in '123'), '--out-dir', '.')
        score = self.score('score_features.py', 'truth', DATA / 'truth/lcms1.truth.tsv', 'lcms1.tsv')
        self.assertGreaterEqual(score['f1'], 0.98)
        self.assertLessEqual(score['log2_error'], 0.12)
        self.peakline('align', 'lcms1.tsv', 'lcms2.tsv', 'lcms3.tsv', '--out-dir', 'aligned')
        runs = (f'{DATA}/truth/lcms{n}.truth.tsv:aligned/lcms{n}.tsv' for n in '123')
        self.assertLessEqual(self.score('score_features.py', 'drift', *runs)['seconds'], 1.8)

    def test_ion_trap(self):
        self.peakline('features', DATA / 'truth/lcms_trap.mzML', '-o', 'trap.tsv')
        score = self.score('score_features.py', 'truth', DATA / 'truth/lcms_trap.truth.tsv', 'trap.tsv',
                           '--ppm', 150)
        self.assertGreaterEqual(score['f1'], 0.92)
        self.assertLessEqual(score['log2_error'], 0.2)

    def test_identified_ions_have_features(self):
        self.peakline('features', *(DATA / f'lcms/BSA{n}.mzML.gz' for n in '123'), '--out-dir', '.')
        score = self.score('score_features.py', 'ids', DATA / 'lcms/bsa_ids.tsv',
                           *(f'BSA{n}=BSA{n}.tsv' for n in '123'))
        self.assertGreaterEqual(score['with_feature'], 90)
        self.assertLessEqual(score['features'], 12000)

    def test_short_runs(self):
        runs = [f'hek_{n}' for n in '2345']
        files = (DATA / f'lcms/{run}.mzML.gz' for run in (*runs, 'exploris_K13', 'exploris_J3'))
        self.peakline('features', *files, '--out-dir', '.')
        score = self.score('score_features.py', 'ids', DATA / 'lcms/hek_ids.tsv',
                           *(f'{run}={run}.tsv' for run in runs))
        self.assertGreaterEqual(score['with_feature'], 515)
        self.peakline('align', *(f'{run}.tsv' for run in runs), '--out-dir', 'aligned')
        self.assertRegex(self.peakline('link', *(f'{run}.tsv' for run in runs)).stderr,
                         r'within (\d(\.\d)?|1[0-5]) ppm')
        self.assert_fails('match', 'exploris_K13.tsv', 'exploris_J3.tsv', saying='than chance would give')

    def test_ions_that_outlast_the_run(self):
        for run, ions in ((1, [476.304]), (10, [626.334, 650.868, 694.842])):
            rows = self.rows('features', DATA / f'labelled/dimethyl_{run}.mzML.gz')
            found = [float(row['mz']) for row in rows]
            for ion in ions:
                self.assertLess(min(abs(mz - ion) for mz in found), 0.003)

    def test_clumps_of_noise_in_ft_profiles_do_not_set_the_tolerance(self):
        self.peakline('filter', DATA / 'spectra/peptides_ltqft.mzML', '--analyser', 1, '-o', 'ft.mzML')
        done = self.peakline('features', 'ft.mzML')
        self.assertRegex(done.stderr, r'within [1-4]\d ppm')
        strongest = max(support.table(done.stdout), key=lambda row: float(row['intensity']))
        self.assertAlmostEqual(float(strongest['mz']), 810.415, delta=0.005)

    def test_myoglobin_by_standard_addition(self):
        result = json.loads(self.peakline(
            'additive', *sorted((DATA / 'additive').iterdir()), '--analyte', '675.9@1246', '--standard',
            '689.9@1246',
            '--mz-tol', '1Da', '--rt-tol', 50, '--added', '0.236,0.945,1.418,2.836', '--json').stdout)
        for name, value, places in (('slope', 0.210347, 6), ('intercept', 0.078240, 6),
                                    ('concentration', 0.37196, 5), ('lower', 0.288, 3), ('upper', 0.463, 3)):
            self.assertAlmostEqual(result[name], value, places)


support.main(shared=True)
