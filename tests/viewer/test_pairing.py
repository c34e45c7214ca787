"""The viewer lays features and matches over their own run, and says so when in doubt."""
import support
from samples import ServerCase, mgf
from support.figures import write_run


class Pairing(ServerCase):
    def pairs(self, *inputs, kind='features'):
        return [(file['name'], file[kind]) for file in self.serve(*inputs).ask('files')]

    def test_runs_of_one_name_get_the_results_of_their_folder(self):
        write_run(self, 'day1/run')
        write_run(self, 'day2/run', delay=20)
        runs = 'day1/run.dta2d', 'day2/run.dta2d'
        for maps in ('day1/run.tsv', 'day2/run.tsv'), ('day2/run.tsv', 'day1/run.tsv'):
            self.assertEqual(self.pairs(*runs, *maps), [(run, run.replace('dta2d', 'tsv')) for run in runs])
        self.assertEqual(self.serve(*runs, *maps).read_all()['problem'], '')

    def test_the_recorded_source_overrules_name_and_place(self):
        write_run(self, 'a')
        write_run(self, 'b', delay=20)
        self.peakline('features', 'b.dta2d', '-o', 'a.featureXML')
        self.assertEqual(self.pairs('b.dta2d', 'a.dta2d', 'a.featureXML'),
                         [('b.dta2d', 'a.featureXML'), ('a.dta2d', None)])
        self.write('ids.tsv', 'run\tpeptide\tscore\nb\tGGK\t1\n')
        self.assertEqual(self.pairs('b.dta2d', 'a.dta2d', 'ids.tsv', kind='matches'),
                         [('b.dta2d', 'ids.tsv'), ('a.dta2d', None)])
        server = self.serve('a.dta2d', 'a.featureXML')
        self.assertIn('made from b.dta2d, but is shown with a.dta2d', server.read_all()['problem'])
        server.stop()
        self.assertIn('warning: a.featureXML: it records', server.messages)

    def test_results_that_do_not_fit_get_a_warning(self):
        write_run(self, 'a')
        write_run(self, 'b', delay=20)
        self.assertRegex(self.serve('a.dta2d', 'b.tsv').read_all()['problem'], 'b.tsv: .* not fit a.dta2d')
        self.write('c.mgf', mgf('one', 500.3, [(200, 1)]))
        for mz, problem in (500.3, '^$'), (620.3, 'ids.tsv: .* not fit c.mgf'):
            self.write('ids.tsv', f'peptide\tscore\tmz\trt\nGGK\t1\t{mz}\t60\n')
            self.assertRegex(self.serve('c.mgf', 'ids.tsv').read_all()['problem'], problem)


if __name__ == '__main__':
    support.main()
