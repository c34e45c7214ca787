"""Transfers between runs and re-measured values, against the truth of a simulated experiment."""
import math
import statistics

import support
from support import experiment

RUNS = [f'{condition}{replicate}' for condition in 'AB' for replicate in (1, 2, 3)]


class Transfers(support.Case):
    def simulate(self, *options):
        self.write('p.fasta', experiment.random_proteins(100))
        self.peakline('simulate', '--experiment', 'runs', '--fasta', 'p.fasta', '--truth', 'truth.tsv',
                      *experiment.SMALL, *options)

    def quantify(self, name, *options):
        self.peakline('quantify', *sorted((self.folder / 'runs').glob('*.mzML')), '--out-dir', name, *options)
        return self.folder / name

    def test_ratios_and_the_error_rate_hold(self):
        self.simulate('--absent', '0.2')
        results = self.quantify('results', '--fasta', 'p.fasta', '--design', 'runs/design.tsv')
        ratios = experiment.protein_ratios(results, self.folder / 'truth.tsv')
        self.assertEqual(list(ratios), [0.25, 1, 2])
        for ratio, (median, _) in ratios.items():
            # The changed groups have only some 15 proteins each.
            self.assertAlmostEqual(median / ratio, 1, delta=0.05 if ratio == 1 else 0.1)
        counts = experiment.count_transfers(results, self.folder / 'truth.tsv')
        self.assertGreater(counts.passed, 450)
        due = 0.01 * counts.passed
        self.assertLessEqual(counts.false, due + 2 * math.sqrt(due))
        self.assertLessEqual(counts.low, due / 2)

        rated = experiment.read(results / 'transfers.tsv')
        for (ion, origins), q_values in zip(experiment.ions_with_origins(results), rated):
            for run in RUNS:
                self.assertEqual(bool(ion[run]), bool(origins[run]))
                if ion['peptide'] and origins[run] in ('linked', 'remeasured'):
                    self.assertLessEqual(float(q_values[run]), 0.01)

    def test_without_transfers_a_run_has_only_its_own_peptides(self):
        self.simulate('--replicates', '1')
        results = self.quantify('results', '--fasta', 'p.fasta', '--transfer-q-value', '0')
        own = {(row['peptide'], row['run']) for row in experiment.read(results / 'matches.tsv')
               if float(row['q_value']) <= 0.01}
        filled = [(ion['peptide'], run, origins[run])
                  for ion, origins in experiment.ions_with_origins(results)
                  for run in ('A1', 'B1') if ion['peptide'] and ion[run]]
        self.assertLessEqual({value[:2] for value in filled}, own)
        self.assertIn('remeasured', {value[2] for value in filled})
        self.assertEqual({row['transfers'] for row in experiment.read(results / 'runs.tsv')}, {'0'})

    def test_survey_scans_alone_are_remeasured(self):
        self.simulate('--top-n', '0', '--replicates', '1')
        results = self.quantify('results', '--threads', '2')
        truth, errors = experiment.read(self.folder / 'truth.tsv'), []
        for ion, origins in experiment.ions_with_origins(results):
            for run in (run for run in ('A1', 'B1') if origins[run] == 'remeasured'):
                near = min((row for row in truth if row['run'] == run),
                           key=lambda row: 2000 * abs(float(row['mz']) - float(ion['mz'])) +
                           abs(float(row['rt']) - float(ion['rt'])))
                errors.append(math.log2(float(ion[run]) / (float(near['intensity']) + 1)))
        self.assertGreater(len(errors), 30)
        self.assertLess(abs(statistics.median(errors)), 0.4)
        self.assertGreater(sum(abs(error) < 1 for error in errors), 0.85 * len(errors))

        self.assertEqual((self.quantify('single', '--threads', '1') / 'ions.tsv').read_text(),
                         (results / 'ions.tsv').read_text())
        self.assertNotIn('remeasured', (self.quantify('plain', '--no-remeasure') / 'origins.tsv').read_text())


if __name__ == '__main__':
    support.main()
