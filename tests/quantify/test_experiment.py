"""`quantify` on simulated experiments, whose ratios are known."""
import csv
import re
import statistics

import support
from support import quantities
from support.experiment import SMALL

RUNS = [f'runs/{name}.mzML' for name in ('A1', 'A2', 'B1', 'B2')]
TABLES = 'matches.tsv', 'ions.tsv', 'peptides.tsv', 'proteins.tsv', 'msstats.csv', 'quantities.mzTab'


class Experiment(quantities.Case):
    def quantify(self, *arguments, out='out', status=0):
        return self.peakline('quantify', *arguments, '--fasta', 'proteins.fasta', '--out-dir', out,
                             status=status).stderr

    def assert_ratios(self, truth, a, b):
        found = {}
        for row in self.table('out/proteins.tsv'):
            if row['proteins'] in truth and row[a] and row[b]:
                found.setdefault(truth[row['proteins']], []).append(float(row[b]) / float(row[a]))
        self.assertEqual(set(found), {0.25, 1, 2})
        self.assertGreater(sum(map(len, found.values())), 0.7 * len(truth))
        for ratio, values in found.items():
            self.assertAlmostEqual(statistics.median(values) / ratio, 1, delta=0.12)

    def msstats(self):
        with open(self.folder / 'out/msstats.csv', newline='') as text:
            return list(csv.DictReader(text))

    def test_ratios_and_the_files_for_other_programs(self):
        truth = self.simulate()
        fasta = (self.folder / 'proteins.fasta').read_text()
        self.write('proteins.fasta', re.sub(r'>(\w+)', r'>\1 A protein GN=gene\1 PE=1', fasta))
        self.quantify(*RUNS, '--design', 'runs/design.tsv')
        self.assert_ratios(truth, 'A1', 'B2')
        proteins = self.table('out/proteins.tsv')
        self.assertEqual(' '.join(proteins[0]), 'protein_group proteins genes q_value peptides A1 A2 B1 B2')
        self.assertEqual(' '.join(self.table('out/ions.tsv')[0]), 'mz charge rt peptide A1 A2 B1 B2')
        self.assertEqual(proteins[0]['genes'], 'gene' + proteins[0]['proteins'])

        rows = self.msstats()
        keys = [(row['PeptideSequence'], row['PrecursorCharge'], row['Run']) for row in rows]
        self.assertEqual(len(set(keys)), len(keys))
        self.assertEqual(len({key[:2] for key in keys}) * 4, len(keys))
        self.assertEqual({(row['Run'], row['Condition'], row['BioReplicate']) for row in rows},
                         {(f'{c}{n}', c, f'{c}_{n}') for c in 'AB' for n in (1, 2)})

        lines = [line.split('\t') for line in (self.folder / 'out/quantities.mzTab').read_text().splitlines()]
        sections = {line[0]: line for line in reversed(lines)}
        first = dict(zip(sections['PRH'], sections['PRT'], strict=True))
        self.assertEqual(len(sections['PEH']), len(sections['PEP']))
        values = [float(proteins[0][name]) for name in ('B1', 'B2')]
        for column, value in ('', statistics.mean(values)), ('stdev_', statistics.stdev(values)):
            self.assertAlmostEqual(float(first[f'protein_abundance_{column}study_variable[2]']) / value, 1, 3)

    def test_the_folder_leads_back_to_the_raw_signal(self):
        self.simulate(replicates=1)
        self.quantify(*RUNS[::2])
        self.assertEqual([(row['samples'], row['file']) for row in self.table('out/runs.tsv')],
                         [(name, f'{self.folder.resolve()}/runs/{name}.mzML') for name in ('A1', 'B1')])
        apex = {(row['peptide'], row['charge'], row['run']): float(row['rt'])
                for row in self.table('truth.tsv')}
        inside = {}
        for ion, place in zip(self.table('out/origins.tsv'), self.table('out/places.tsv'), strict=True):
            for run in 'A1', 'B1':
                if rt := apex.get((ion['peptide'], ion['charge'], run)):
                    self.assertAlmostEqual(float(place[f'{run}:mz']) / float(ion['mz']), 1, delta=15e-6)
                    inside.setdefault(ion[run], []).append(
                        float(place[f'{run}:start']) < rt < float(place[f'{run}:end']))
        for origin in 'identified', '':
            self.assertGreater(statistics.mean(inside[origin]), 0.9)

    def test_one_run_a_job_and_any_threads_give_the_same_files(self):
        self.simulate(replicates=1)
        runs = RUNS[::2]
        self.quantify(*runs, '--threads', 1)
        for number, run in enumerate(runs):
            self.peakline('quantify', run, '--fasta', 'proteins.fasta', '--prepare', f'{number}.run')
        self.quantify(*runs, '--prepared=0.run', '--prepared=1.run', '--threads', 3, out='jobs')
        for name in TABLES:
            self.assertEqual(*((self.folder / out / name).read_text() for out in ('out', 'jobs')))
        self.assertIn('in the order of the runs',
                      self.quantify(*runs, '--prepared=1.run', '--prepared=0.run', status=2))
        self.assertIn('another enzyme',
                      self.quantify(runs[0], '--prepared=0.run', '--enzyme=lys-c', status=2))
        self.write('0.run', (self.folder / '0.run').read_bytes()[:-100])
        self.assertIn('0.run: it is damaged', self.quantify(runs[0], '--prepared=0.run', status=1))

    def test_blank_and_broken_runs_are_flagged_and_the_rest_go_on(self):
        truth = self.simulate(replicates=1)
        self.add_bad_runs()
        (self.folder / 'runs/blank.mzML').rename(self.folder / 'runs/<b>.mzML')
        self.quantify('runs/<b>.mzML', 'runs/broken.mzML', *RUNS[::2], status=3)
        self.assertEqual([row['state'] for row in self.table('out/runs.tsv')],
                         ['blank', 'failed', 'good', 'good'])
        self.assert_ratios(truth, 'A1', 'B1')
        self.assertFalse(any(row['<b>'] or row['broken'] for row in self.table('out/proteins.tsv')))
        page = (self.folder / 'out/report.html').read_text()
        self.assertRegex(page, r'every sample that is not blank or failed</th><td[^>]*>2\d<')
        self.assertIn('Flagged runs', page)
        self.assertNotIn('<b>', page)

    def test_a_run_of_another_sample_is_quantified_by_its_identifications(self):
        self.simulate(replicates=1)
        other = self.simulate('other', 'other.fasta', seed=2, replicates=1)
        (self.folder / 'other/A1.mzML').rename(self.folder / 'C.mzML')
        self.assertIn('C.mzML: it could not be aligned',
                      self.quantify(*RUNS[::2], 'C.mzML', '--fasta', 'other.fasta'))
        self.assertEqual(['to be normalised' in row['remark'] for row in self.table('out/runs.tsv')],
                         [False, False, True])
        rows = [row for row in self.table('out/proteins.tsv') if row['proteins'] in other]
        self.assertGreater(sum(bool(row['C']) for row in rows), 20)
        self.assertFalse(any(row['A1'] for row in rows))

    def test_fractions_are_linked_apart_and_summed(self):
        truth = self.simulate(replicates=1) | self.simulate('late', 'late.fasta', seed=2, replicates=1)
        self.write('sheet.csv', 'File;Condition;Replicate;Fraction\nruns/A1.mzML;A;1;1\nruns/B1.mzML;B;1;1\n'
                                'late/A1.mzML;A;1;2,0\nlate/B1.mzML;B;1;2\n')
        said = self.quantify(*RUNS[::2], 'late/A1.mzML', 'late/B1.mzML',
                             '--fasta', 'late.fasta', '--design', 'sheet.csv')
        self.assertNotIn('could not be aligned', said)
        self.assert_ratios(truth, 'A_1', 'B_1')
        self.assertEqual({row['fraction'] for row in self.table('out/ions.tsv')}, {'1', '2'})
        in_own_fraction = [row['ProteinName'][1] == row['Fraction'] for row in self.msstats()]
        self.assertGreater(statistics.mean(in_own_fraction), 0.98)

    def test_names_that_look_alike_are_one_and_slips_are_named(self):
        runs = 'caf\xe9.mzML', 'b.mzML', 'c.mzML'
        for run in runs:
            self.peakline('simulate', '--instrument', 'orbitrap', *SMALL, '--ions', 3, '-o', run)
        self.write('sheet.tsv', 'file\tsample\tcondition\tfraction\ncafe\u0301.raw\ts 1\tx\t1\n'
                                'b\ts\xa01\tx\t2\nc\tmz\tX\t1\n')
        said = self.peakline('quantify', *runs, '--design', 'sheet.tsv', '--out-dir', 'out').stderr
        self.assertEqual(list(self.table('out/ions.tsv')[0])[4:], ['s 1', 'mz_sample', 'fraction'])
        self.assertIn('only 1 of the 2 fractions', said)
        self.assertIn("'x' and 'X' count as two conditions", said)
        self.assertIn('columns that count are: file, sample, condition, fraction\n', said)

    def test_a_sheet_that_does_not_fit_is_refused_before_any_work(self):
        for name in 'a.mzML', 'b.mzML':
            self.write(name, '')
        for rows, saying in (('a\ts\tx\t1\n', 'no row for b.mzML'),
                             ('a\ts\tx\t1\nb\tt\t\t1\n', 'line 3: this row has no condition'),
                             ('a\ts\tx\t1\na.raw\tt\tx\t1\n', "'a.raw' is listed twice"),
                             ('a\ts\tx\t1\nb\ts\tx\t1\n', "are both the sample 's'"),
                             ('a\ts\tx\t1\nb\ts\ty\t2\n', 'two conditions')):
            self.write('sheet.tsv', 'file\tsample\tcondition\tfraction\n' + rows)
            self.assert_fails('quantify', 'a.mzML', 'b.mzML', '--design', 'sheet.tsv', '--out-dir', 'out',
                              saying=['sheet.tsv', saying])
        self.write('sheet.tsv', 'file\tchannel\na\t126\na\t127N\n')
        self.assert_fails('quantify', 'a.mzML', '--design', 'sheet.tsv', '--out-dir', 'out',
                          saying=['channels need --labels or --reporters'])


support.main()
