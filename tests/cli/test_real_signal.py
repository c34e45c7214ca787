"""Picking, the subtractive method, replicates and cohorts, on the shared data with known answers."""
import statistics

import support

TRUTH, SPECTRA = support.DATA / 'truth', support.DATA / 'spectra'


class Accuracy(support.Case):
    def test_picking(self):
        for name, ppm, floor, f1, error in [('maldi', 30, 40, 0.90, 1.7), ('trap', 150, 60, 0.93, 18),
                                            ('orbitrap', 5, 800, 0.92, 0.52)]:
            with self.subTest(name):
                scores = []
                for options in [], ['--optimize']:
                    self.peakline('pick', TRUTH / f'{name}.mzML', '-o', 'out.tsv', *options)
                    scores.append(self.score('score.py', 'peaks', TRUTH / f'{name}.peaks.tsv', 'out.tsv',
                                             '--ppm', ppm, '--floor', floor))
                self.assertGreaterEqual(scores[0]['f1'], f1)
                self.assertGreaterEqual(scores[1]['f1'], scores[0]['f1'])
                self.assertLessEqual(scores[1]['error_ppm'], error)

    def test_the_half_resolved_cluster(self):
        found = [float(row['mz']) for row in self.rows('pick', SPECTRA / 'maldi_baseline.mzML')]
        cluster = [mz for mz in found if 4090 < mz < 4097]
        self.assertEqual(len(cluster), 7)
        for low, high in zip(cluster, cluster[1:]):
            self.assertAlmostEqual(high - low, 1.003, delta=0.06)

    def test_heavy_proteins_are_not_cut_into_many_peaks(self):
        found = [float(row['mz']) for row in self.rows('pick', SPECTRA / 'protein_standard_seldi.tsv')]
        for mz in 29024, 66433 / 2, 46672, 66434:
            self.assertIn(sum(abs(other / mz - 1) < 0.03 for other in found), (1, 2), mz)

    def test_subtractive(self):
        options = '--method', 'subtractive', '--charge', '1:1', '-o', 'out.tsv'
        self.peakline('deisotope', TRUTH / 'maldi.mzML', *options)
        self.assertGreaterEqual(
            self.score('score.py', 'ions', TRUTH / 'maldi.truth.tsv', 'out.tsv', '--ppm', 30)['f1'], 0.85)
        self.peakline('deisotope', SPECTRA / 'myoglobin_maldi.tsv', *options)
        protein = support.DATA / 'proteins' / 'myoglobin.fasta'
        score = self.score('score.py', 'digest', protein, 'out.tsv', '--ppm', 50, '--top', 30)
        self.assertGreaterEqual(score['matched'], 17)

    def test_replicates(self):
        self.peakline('deisotope', TRUTH / 'replicates.mzML', '--replicates', '--charge', 1, '-o', 'out.tsv')
        score = self.score('score.py', 'ions', TRUTH / 'replicates.truth.tsv', 'out.tsv', '--ppm', 30)
        self.assertGreaterEqual(score['f1'], 0.95)
        self.assertLessEqual(score['error_ppm'], 3.3)

    def test_duplicates_agree(self):
        """Below m/z 1500 are clusters of the matrix, which differ from spot to spot."""
        rows = [[float(cell) for ion, cell in list(row.items())[1:] if float(ion.split('/')[0]) > 1500]
                for row in self.rows('matrix', SPECTRA / 'seldi_duplicates')]
        self.assertEqual(len(rows), 10)
        for first, second in zip(rows[::2], rows[1::2]):
            self.assertGreater(statistics.correlation(first, second), 0.9)


class InstrumentFolder(support.Case):
    def test_a_report_takes_many_spots_for_a_cohort(self):
        self.run_program('tar', 'xzf', support.DATA / 'cohorts/bacteria.tar.gz')
        self.assertIn('a cohort of 24 spectra', self.peakline('report', 'species1', '-o', 'all.html').stderr)
        done = self.peakline('report', 'species1', '--spectrum', 0, '-o', 'one.html')
        self.assertNotIn('a cohort', done.stderr)


if __name__ == '__main__':
    support.main(shared=True)
