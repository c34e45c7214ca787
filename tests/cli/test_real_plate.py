"""calibrate and fingerprint on measured data."""
import itertools

import support

PLATE = support.DATA / 'plate'
FASTA = support.DATA / 'proteins' / 'standards_and_sorangium.fasta.gz'


class RealPlate(support.Case):
    def figures(self, masses, *options):
        self.peakline('calibrate', PLATE / 'plate.tsv', '-o', 'out.tsv', *options)
        return list(self.score('score_plate.py', 'out.tsv', *masses).values())

    def test_without_options(self):
        low, high = self.figures([842.5099, 2211.1046])
        self.assertLessEqual(low['sd'], 7)
        self.assertLessEqual(high['sd'], 2.5)
        self.assertLessEqual(max(abs(low['median']), abs(high['median'])), 1.5)

    def test_a_mass_that_takes_no_part(self):
        self.assertLess(self.figures([1045.5642], '--ignore', self.write('i.tsv', '1045.5642\n'))[0]['sd'],
                        10)

    def test_polymer_spots_put_other_masses_right(self):
        for mass in self.figures([1296.6853, 1672.9175], '--external', PLATE / 'ppg.tsv', '--external-masses',
                                 PLATE / 'ppg_masses.tsv', '--anchors', PLATE / 'trypsin_masses.tsv'):
            self.assertLessEqual(abs(mass['median']), 8)

    def test_the_spline_alone(self):
        for mass in self.figures([842.5099, 2211.1046], '--method', 'tps'):
            self.assertLessEqual(mass['sd'], 12)

    def test_glycans_end_on_their_anchors(self):
        folder = support.DATA / 'other_analytes'
        # The anchors, and three sodiated N-glycans that are none.
        known = [1982.7081, 2301.8348, 2940.0520, 1809.6393, 2255.7929, 2447.8927]
        for number, step in enumerate([['deisotope'], ['deisotope', '--model', 'glycan', '--adduct', 'Na'],
                                       ['pick']]):
            self.peakline(*step, *sorted((folder / 'glycans').iterdir()), '--out-dir', f'lists{number}')
            for window in [[], ['--window', '800ppm']]:
                rows = self.rows('calibrate', f'lists{number}', '--anchors', folder / 'glycan_anchors.tsv',
                                 *window)
                self.assertEqual({row['spot'] for row in rows if row['method'] == 'none'}, {'A3'})
                for spot, mz in itertools.product(['A1', 'A2', 'A4'], known):
                    peak = min((row for row in rows if row['spot'] == spot),
                               key=lambda row: abs(float(row['mz']) - mz))
                    self.assertAlmostEqual(float(peak['mz']), mz, delta=10e-6 * mz)
                    self.assertAlmostEqual(1 - float(peak['mz_original']) / mz, 420e-6, delta=60e-6)

    def test_myoglobin_is_identified(self):
        self.peakline('deisotope', support.DATA / 'spectra' / 'myoglobin_maldi.tsv', '-o', 'ions.tsv')
        best = self.rows('fingerprint', 'ions.tsv', '--fasta', FASTA, '--tol', '50ppm')[0]
        self.assertIn('MYG_HORSE', best['protein'])
        self.assertLess(float(best['expect']), 1e-6)


if __name__ == '__main__':
    support.main(shared=True)
