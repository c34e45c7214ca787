"""What must hold for either database. A test case mixes this in, and provides `address` and `execute`."""
import json
import signal
import subprocess

import support
from support.spectra import (NOISE, array, arrays, chromatogram, elements, mzml, points, random_run, spectrum,
                             term, terms)

MAP = 'id\tmz\tcharge\trt\tintensity\n18446744073709551615\t400.123456\t2\t10.5\t100\n2\t500\t-1\t20\t200\n'


class Checks:
    def db(self, *arguments, **options):
        return self.peakline('db', *arguments, '--db', self.address, **options)

    def entries(self):
        return [(row['name'], row['kind'], row['count']) for row in support.table(self.db('list').stdout)]

    def start_import(self, name):
        return subprocess.Popen([support.PEAKLINE, 'db', 'import', '-', '-q', '--name', name, '--db',
                                 self.address],
                                cwd=self.folder, stdin=subprocess.PIPE)

    def test_runs_come_back_whole_or_in_part(self):
        for seed in range(2):
            text, expected = random_run(seed)
            name = f"{seed}'); DROP TABLE peakline_entries; --"
            self.db('import', self.write('in.mzML', text), '--name', name)
            self.assertEqual(points(support.table(self.db('export', name).stdout)), expected)
        part = self.db('export', '2', '--ms-level', '2', '--rt', '15:45', '--mz', '1000:')
        self.assertEqual(points(support.table(part.stdout)),
                         [point for point in expected if point[0] in (2, 4) and point[1] >= 1000])
        self.assertIn('2 entries', self.db('export', status=1).stderr)

    def test_metadata_come_back(self):
        one = spectrum([1], [2], params=term(1009999, 'é'), extra=array(NOISE, [3]))
        original = self.write('in.mzML', mzml([one], chromatograms=chromatogram([1], [2])))
        self.db('import', original)
        self.db('export', '-o', 'out.mzML', '--compression', 'none')
        for kind in 'spectrum', 'chromatogram':
            before, after = (elements(path, kind)[0] for path in (original, self.folder / 'out.mzML'))
            self.assertEqual((terms(after), arrays(after)), (terms(before), arrays(before)))

    def test_feature_maps(self):
        self.db('import', self.write('map.tsv', MAP))
        self.assertEqual(self.entries(), [('map', 'features', '2')])
        self.assertEqual(self.db('export', 'map').stdout, self.peakline('convert', 'map.tsv').stdout)
        self.assertEqual([row['id'] for row in support.table(self.db('export', 'map', '--rt', '15:').stdout)],
                         ['2'])

    def test_further_columns_of_a_map_come_back(self):
        self.write('map.csv', 'mz,rt,charge,intensity,protein,note\n500,1,2,9,"a, b",\n600,2,2,9,,it\'s\n')
        self.db('import', 'map.csv')
        self.assertEqual([(row['protein'], row['note']) for row in support.table(self.db('export').stdout)],
                         [('a, b', ''), ('', "it's")])

    def test_precision_and_q_values_of_features_come_back(self):
        self.write('map.csv', 'mz,rt,charge,intensity,q_value,note,mz_precision\n500,1,2,9,0.01,a,1.5\n'
                              '600,2,2,9,,,\n')
        self.db('import', 'map.csv')
        self.assertEqual(self.db('export').stdout, self.peakline('convert', 'map.csv').stdout)

    def test_rows_that_another_program_has_damaged_are_refused(self):
        self.write('map.tsv', MAP)
        for entry, change in enumerate(['mz = NULL', 'rt = NULL', 'intensity = -1', 'charge = 2000000000',
                                        "notes = 'stray'"], 1):
            self.db('import', 'map.tsv')
            self.execute(f'UPDATE peakline_features SET {change} WHERE entry = {entry} AND id = 2')
            self.assert_fails('db', 'export', entry, '--db', self.address,
                              saying=[f"entry {entry}, feature 2: '{change.split()[0]}'"])
        self.db('import', self.write('run.txt', '1 2\n'))
        self.execute('UPDATE peakline_records SET position = -1')
        self.assert_fails('db', 'export', 'run', '--db', self.address, saying=['entry 6', "'position' is -1"])
        self.execute("UPDATE peakline_entries SET header = '<mzML' WHERE kind = 'run'")
        self.assert_fails('db', 'export', 'run', '--db', self.address, saying=['entry 6'])

    def test_a_failed_or_killed_import_leaves_nothing(self):
        text = random_run(3, 150, size=300)[0]
        self.db('import', self.write('cut.mzML', text[:30000]), self.write('good.txt', '1 2\n'), status=3)
        with self.start_import('killed') as process:
            process.stdin.write(text[:-100].encode())
            process.stdin.flush()
            process.send_signal(signal.SIGKILL)
        self.assertEqual(self.entries(), [('good', 'run', '1')])
        self.assertEqual(self.execute('SELECT COUNT(*) FROM peakline_records'), '1')

    def test_concurrent_imports_into_a_new_database(self):
        text = random_run(4, 10)[0].encode()
        processes = [self.start_import('same') for _ in range(4)]
        for process in processes:
            process.stdin.write(text)
            process.stdin.flush()
        for process in processes:
            process.stdin.close()
        self.assertEqual([process.wait() for process in processes], [0] * 4)
        self.assertEqual(self.entries(), [('same', 'run', '10')] * 4)

    def test_a_newer_schema_is_refused(self):
        self.db('import', self.write('in.txt', '1 2\n'), '--log', 'log')
        self.assertEqual(json.loads((self.folder / 'log').read_text())['counts']['spectra'], 1)
        self.execute('UPDATE peakline_schema SET version = 99')
        for action in ['list'], ['export'], ['import', 'in.txt']:
            self.assert_fails('db', *action, '--db', self.address, saying=['version 99', 'newer peakline'])
