"""filter and info."""
import json

import support
from support.spectra import (CHARGE, INTENSITY, MZ, NOISE, TIME, array, arrays, chromatogram, elements, mzml,
                             precursor, spectrum, term)

POSITIVE, NEGATIVE = term(1000130), term(1000129)
RUN = mzml([spectrum([100, 200, 300], [1, 20, 3], 1, 10, POSITIVE, extra=array(NOISE, [7, 8, 9])),
            spectrum([110], [4], 2, 30, POSITIVE, precursor=precursor(200, 2, 'scan=1')),
            spectrum([120], [5], 2, 20, NEGATIVE, precursor=precursor(300, 3, 'scan=1')),
            spectrum([130], [6], 1)], chromatograms=chromatogram([0.1, 0.4, 1], [5, 6, 7], 'UO:0000031'))
MAP = ('id\tmz\tcharge\trt\tintensity\tquality\n'
       '1\t400\t1\t10\t100\t0.7\n2\t500\t2\t20\t200\t0.5\n3\t600\t-3\t30\t50\t1\n')
MATCHES = 'spectrum\tpeptide\tcharge\tproteins\tscore\n0\tPEPTIDEK\t2\tP1\t5\n1\tPEPTIDEK\t3\tP1\t7\n'


class Case(support.Case):
    def setUp(self):
        super().setUp()
        self.write('run.mzML', RUN)
        self.write('map.tsv', MAP)
        self.write('ids.tsv', MATCHES)


class Filter(Case):
    def test_each_condition_on_spectra(self):
        cases = {'--ms-level 2': '12', '--rt :20': '02', '--polarity negative': '2',
                 '--precursor-mz 250:': '2',
                 '--precursor-charge 1:2': '1', '--spectra 0,2:': '023', '--id scan=2,scan=4': '13',
                 '--mz 105:125': '12', '--intensity 6:': '03', '--ms-level 1 --rt 5:': '0',
                 '--ms-level 3': '', '--spectra 3,0:1,1:1,0': '013', '--id scan=,can=1,scan=3': '2'}
        for options, kept in cases.items():
            rows = self.rows('filter', 'run.mzML', *options.split())
            self.assertEqual(''.join(sorted({row['spectrum'] for row in rows})), kept, options)

    def test_analysers_and_faims_voltages(self):
        scans = [spectrum([100], [1], scan=term(1001581, volts)) for volts in (-45, -65)]
        scans.append(spectrum([100], [1]))
        other = '<scan instrumentConfigurationRef="orbitrap"></scan>'
        self.write('mixed.mzML', mzml(scans).replace('<scan></scan>', other))
        for options, kept in {'--faims -65': '1', '--faims -70:': '01', '--analyser 2': '2'}.items():
            rows = self.rows('filter', 'mixed.mzML', *options.split())
            self.assertEqual(''.join(row['spectrum'] for row in rows), kept, options)
        done = self.peakline('average', 'mixed.mzML', '--sum')
        self.assertIn('2 of 3 spectra are left out', done.stderr)
        self.assertAlmostEqual(float(support.table(done.stdout)[0]['intensity']), 1, 4)

    def test_cropping_keeps_arrays_parallel(self):
        self.peakline('filter', 'run.mzML', '--mz', '150:', '--intensity', ':10', '--rt', '10:25', '-o',
                      'out.mzML')
        self.assertEqual([arrays(one) for one in elements(self.folder / 'out.mzML')],
                         [{MZ: [300], INTENSITY: [3], NOISE: [9]}, {MZ: [], INTENSITY: []}])
        self.assertEqual(arrays(elements(self.folder / 'out.mzML', 'chromatogram')[0]),
                         {TIME: [0.4], INTENSITY: [6]})

    def test_cropping_keeps_the_sign_of_charges(self):
        self.write('ions.mzML', mzml([spectrum([100, 200], [1, 2], extra=array(CHARGE, [-1, -2], 'i'))]))
        self.peakline('filter', 'ions.mzML', '--mz', '150:', '-o', 'out.mzML')
        self.assertEqual(arrays(elements(self.folder / 'out.mzML')[0])[CHARGE], [-2])

    def test_the_result_is_consistent(self):
        self.peakline('filter', 'run.mzML', '--ms-level', '2', '-o', 'out.mzML')
        path = self.folder / 'out.mzML'
        self.assertEqual([one.get('index') for one in elements(path)], ['0', '1'])
        self.assertEqual(elements(path, 'spectrumList')[0].get('count'), '2')
        self.assertEqual(elements(path, 'precursor')[0].attrib, {'externalSpectrumID': 'scan=1'})
        self.peakline('info', '--check', path)

    def test_each_condition_on_features(self):
        cases = {'--rt 20:': '23', '--mz :450': '1', '--intensity 100:': '12', '--charge 3': '3',
                 '--quality 0.7:': '13',
                 '--polarity positive': '12', '--id 2': '2'}
        self.peakline('convert', 'map.tsv', '-o', 'map.featureXML')
        for options, kept in cases.items():
            rows = self.rows('filter', 'map.featureXML', *options.split())
            self.assertEqual(''.join(row['id'] for row in rows), kept, options)

    def test_batches_of_several_kinds(self):
        def made(folder):
            return sorted(path.name for path in (self.folder / folder).iterdir())
        self.write('commas.csv', MAP.replace('\t', ','))
        self.peakline('convert', 'run.mzML', 'map.tsv', 'ids.tsv', '--out-dir', 'a')
        self.assertEqual(made('a'), ['ids.mzid', 'map.featureXML', 'run.mzML'])
        self.peakline('filter', 'commas.csv', 'a/map.featureXML', '--rt', '20:', '--out-dir', 'b')
        self.assertEqual(made('b'), ['commas.tsv', 'map.featureXML'])
        done = self.peakline('convert', 'map.tsv', 'run.mzML', '--out-dir', 'c', '--to', 'mgf', status=3)
        self.assertIn('map.tsv: a feature map', done.stderr)
        self.assertEqual(made('c'), ['run.mgf'])

    def test_what_has_no_effect_is_named(self):
        self.assertIn('no spectrum meets', self.peakline('filter', 'run.mzML', '--rt', '99:').stderr)
        self.assertIn('--compression is ignored',
                      self.peakline('convert', 'run.mzML', '--to', 'mzXML', '--compression', 'zstd').stderr)
        self.assert_fails('convert', 'run.mzML', '--out-dir', 'a', '--to', 'doc', saying=["'doc'"], status=2)
        self.assert_fails('convert', 'run.mzML', '--out-dir', 'map.tsv', saying=['cannot make the folder'])

    def test_a_file_in_a_list_is_an_input_too(self):
        self.assert_fails('link', 'map.tsv', 'map.tsv', '--ids', 'a, ids.tsv', '--write-ini', 'ids.tsv',
                          saying=['replace an input'], status=2)

    def test_conditions_that_do_not_apply(self):
        self.assert_fails('filter', 'map.tsv', '--ms-level', '1', saying=['not features'], status=2)
        self.assert_fails('filter', 'run.mzML', '--charge', '1', saying=['--precursor-charge'], status=2)
        self.assert_fails('filter', 'run.mzML', '--spectra', '3-5', saying=['3-5'], status=2)
        self.assert_fails('filter', 'ids.tsv', saying=['idfilter'])


class Info(Case):
    def assert_facts(self, path, **expected):
        facts = json.loads(self.peakline('info', '--json', path).stdout)
        self.assertEqual({key: facts[key] for key in expected}, expected)

    def test_spectra(self):
        self.assert_facts('run.mzML', spectra=4, points=6, ms_levels={'1': 2, '2': 2}, mz=[100, 300],
                          rt=[10, 30],
                          intensity=[1, 20], intensity_sum=39, precursor_charges={'2': 1, '3': 1}, positive=2,
                          negative=1, chromatograms=1,
                          history=[{'software': 'maker', 'version': '2', 'action': 'making'}])
        self.assertRegex(self.peakline('info', 'run.mzML').stdout, r'spectra +4\nby MS level +1: 2, 2: 2\n')

    def test_features_and_identifications(self):
        self.assert_facts('map.tsv', features=3, mz=[400, 600], charges={'1': 1, '2': 1, '3': 1})
        self.peakline('convert', 'ids.tsv', '-o', 'ids.idXML')
        self.assert_facts('ids.idXML', format='idXML', matches=2, peptides=1, proteins=1, score=[5, 7])

    def test_a_sum_beyond_all_numbers(self):
        self.assert_facts(self.write('huge.tsv', '1\t1e308\n2\t1e308\n'), intensity_sum=None)

    def test_several_files(self):
        lines = self.peakline('info', '--json', 'run.mzML', 'missing', 'map.tsv',
                              status=3).stdout.splitlines()
        self.assertEqual([json.loads(line)['content'] for line in lines], ['spectra', 'features'])


if __name__ == '__main__':
    support.main()
