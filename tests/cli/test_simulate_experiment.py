"""The LC-MS/MS runs of two conditions that simulate makes."""
import math
import statistics

import support
from support.experiment import SMALL, random_proteins


class SimulateExperiment(support.Case):
    def simulate(self, *options):
        fasta = self.write('p.fasta', random_proteins(40))
        self.peakline('simulate', '--experiment', 'runs', '--fasta', fasta, '--truth', 'truth.tsv', *SMALL,
                      '--replicates', '1', *options)
        return support.table((self.folder / 'truth.tsv').read_text())

    def test_the_runs_show_the_truth(self):
        truth = self.simulate('--ratios', '1,8', '--absent', '0.2')
        self.assertEqual((self.folder / 'runs' / 'design.tsv').read_text(),
                         'file\tcondition\treplicate\nA1\tA\t1\nB1\tB\t1\n')
        first, second = ([row for row in truth if row['run'] == run] for run in ('A1', 'B1'))
        ratios = {ratio: statistics.median(float(b['intensity']) / float(a['intensity'])
                                           for a, b in zip(first, second) if a['ratio'] == ratio)
                  for ratio in ('1', '8')}
        self.assertAlmostEqual(ratios['8'] / ratios['1'], 8, delta=0.5)
        self.assertTrue(any(float(row['intensity']) == 0 and not row['ratio'] for row in second))
        self.assertTrue(any((a['spectra'] == '0') != (b['spectra'] == '0') and a['ratio'] == '1'
                            for a, b in zip(first, second)))

        features = self.rows('features', 'runs/A1.mzML')
        strongest = sorted(first, key=lambda row: -float(row['intensity']))[:30]
        errors = []
        for ion in strongest:
            near = min(features, key=lambda row: abs(float(row['mz']) - float(ion['mz'])) * 100 +
                       abs(float(row['rt']) - float(ion['rt'])))
            errors.append(abs(math.log(float(near['intensity']) / float(ion['intensity']))))
        self.assertLess(sorted(errors)[26], 0.1)

        matches = self.rows('search', 'runs/A1.mzML', '--fasta', 'p.fasta')
        named = {row['peptide'] for row in matches if float(row['q_value']) <= 0.01}
        sampled = {row['peptide'] for row in first if row['spectra'] != '0' and row['protein']}
        self.assertGreater(len(named & sampled), 0.6 * len(sampled))

    def test_mistakes_are_named(self):
        fasta = self.write('p.fasta', '>A\nAKAKAK\n')
        command = ('simulate', '--experiment', 'runs')
        self.assert_fails(*command, saying='--fasta', status=2)
        self.assert_fails(*command, '--fasta', fasta, '--ratios', '1,1/4', saying="'1/4'", status=2)
        self.assert_fails(*command, '--fasta', fasta, '-o', 'x.mzML', saying='--output', status=2)
        self.assert_fails(*command, '--fasta', fasta, saying='no tryptic peptide')


if __name__ == '__main__':
    support.main()
