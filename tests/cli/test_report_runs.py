"""A report on runs credits each result to its own run, and lists what the search accepted."""
import shutil

import support
from support.figures import Report, write_run

HEADER = ('run\tspectrum\tpeptide\tcharge\tproteins\tscore\tq_value\tdecoy\t'
          'protein_group\tleading_proteins\tprotein_q_value\n')


class Runs(support.Case):
    def report(self, *arguments):
        done = self.peakline('report', *arguments)
        self.warnings = [line for line in done.stderr.splitlines() if 'warning' in line]
        page = Report(done.stdout)
        for line in self.warnings:
            self.assertIn(line.split('warning: ')[1], page.text)
        return page

    def credited(self, *arguments):
        """Each run with its map's intensity, which tells the maps of write_run apart."""
        return [(row['Run'], row['Median intensity']) for row in self.report(*arguments).table('Features')]

    def matches(self, name, *rows):
        """Rows of run, peptide, proteins, q-value, group, its members and its q-value."""
        self.write(name, HEADER + ''.join(
            f'{run}\t{i}\t{peptide}\t2\t{proteins}\t9\t{q}\t0\t{group}\t{members}\t{group_q}\n'
            for i, (run, peptide, proteins, q, group, members, group_q) in enumerate(rows)))
        return name


class Pairing(Runs):
    def setUp(self):
        super().setUp()
        write_run(self, 'a')
        write_run(self, 'b', delay=20)

    def test_a_run_and_its_features_are_one_run(self):
        for inputs in ('a.dta2d', 'a.tsv'), ('a.tsv', 'a.dta2d'):
            self.assertEqual(self.credited(*inputs), [('a', '1000')])
            self.assertEqual(self.warnings, [])
            self.assertIn('a map of 12 features on 200', self.peakline('plot', *inputs, '-o', 'a.svg').stderr)
        self.assertIn('alignment of 2',
                      self.peakline('plot', 'a.dta2d', 'b.tsv', '--kind', 'alignment').stderr)

    def test_names_and_folders_overrule_the_order(self):
        self.assertEqual(self.credited('a.dta2d', 'b.dta2d', '--features', 'b.tsv,a.tsv'),
                         [('a', '1000'), ('b', '1020')])
        self.assertRegex(self.warnings[0], 'b.tsv: .* place of a.dta2d, but belongs to b.dta2d')
        write_run(self, 'day1/run')
        write_run(self, 'day2/run', delay=20)
        self.assertEqual(self.credited('day1/run.dta2d', 'day2/run.dta2d', 'day1/run.tsv', 'day2/run.tsv'),
                         [('day1/run.dta2d', '1000'), ('day2/run.dta2d', '1020')])
        self.assertEqual(self.warnings, [])

    def test_the_recorded_source_overrules_the_name(self):
        self.peakline('features', 'b.dta2d', '-o', 'a.featureXML')
        self.assertEqual(self.credited('a.dta2d', 'b.dta2d', '--features', 'a.featureXML,a.tsv')[0],
                         ('a', '1000'))
        self.assertEqual(len(self.credited('a.dta2d', 'a.featureXML')), 2)
        self.report('a.dta2d', '--features', 'a.featureXML')
        self.assertIn('made from b.dta2d, but is shown with a.dta2d', self.warnings[0])
        self.matches('a.ids.tsv', ('b', 'AAK', 'P', 0, 1, 'P', 0))
        self.matches('b.ids.tsv', ('a', 'CCK', 'P', 0, 1, 'P', 0))
        page = self.report('a.dta2d', 'b.dta2d', '--ids', 'a.ids.tsv,b.ids.tsv')
        self.assertEqual([(row['Peptide'], row['a'], row['b']) for row in page.table('Peptide')],
                         [('AAK', '0', '1'), ('CCK', '1', '0')])

    def test_features_that_do_not_fit_get_a_warning(self):
        shutil.copy(self.folder / 'b.tsv', self.folder / 'x.tsv')
        self.report('b.dta2d', 'x.tsv')
        self.assertEqual(self.warnings, [])
        self.report('a.dta2d', 'x.tsv')
        self.assertRegex(self.warnings[0], 'x.tsv: it does not fit a.dta2d, where only 0 of 12')
        self.assertIn('does not fit', self.peakline('plot', 'a.dta2d', '--features', 'x.tsv').stderr)

    def test_one_file_serves_several_runs(self):
        self.matches('all.tsv', *[(run, 'AAK', 'P', 0, 1, 'P', 0) for run in 'bbcaaa'])
        for ids in 'all.tsv', 'all.tsv,all.tsv':
            page = self.report('a.dta2d', 'b.dta2d', '--ids', ids)
            self.assertEqual([(row['Run'], row['Accepted']) for row in page.table('Accepted')],
                             [('a', '3'), ('b', '2')])
        self.assertEqual(page.root.find('body/h2').text, 'What was identified')
        write_run(self, 'other')
        self.assert_fails('report', 'other.dta2d', '--ids', 'all.tsv', saying=['all.tsv', 'none of its runs'])


class Groups(Runs):
    def test_accepted_groups_are_listed_whole_and_once(self):
        one = self.matches('one.tsv', ('a', 'AAK', 'B;A', 0, 1, 'B;A', 0.002),
                           ('a', 'CCK', 'X;Y', 0.001, 2, 'X;Y', 0.005),
                           ('a', 'DDK', 'FALSE', 0.009, 3, 'FALSE', 0.088))
        two = self.matches('two.tsv', ('<b>', 'AAK', 'A;B', 0, 1, 'A', 0.004),
                           ('<b>', 'EEK', 'A', 0, 1, 'A', 0.004),
                           ('<b>', 'FFK', 'A', 0.2, 1, 'A', 0.004))
        page = self.report(one, two)
        self.assertEqual([[row[name] for name in ('Protein', 'q-value', 'Peptides', 'a', '<b>')]
                          for row in page.table('Protein')],
                         [['A', '0.0020', '2', '1', '2'], ['X; Y', '0.0050', '1', '1', '0']])
        self.assertEqual([(row['Peptide'], row['Protein group']) for row in page.table('Peptide')],
                         [('AAK', 'A'), ('CCK', 'X and 1 more'), ('DDK', 'none accepted'), ('EEK', 'A')])
        self.assertEqual([(row['Protein groups'], row['Peptides']) for row in page.table('Accepted')],
                         [('2', '3'), ('1', '2')])
        self.assertIn('FALSE', self.report(one, '--q-value', 0.1).text)


if __name__ == '__main__':
    support.main()
