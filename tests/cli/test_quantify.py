"""The quantitation commands, on simulated runs and on maps that the tests write."""
import csv
import json
import math
import random
import re
import statistics

import support
from support import table

HEADER = 'id\tmz\tcharge\trt\tintensity\n'
IDS = 'spectrum\tnative_id\tpeptide\tcharge\tproteins\tscore\tq_value\tdecoy\trt\tmz\n'
SHIFT = ('<TrafoXML version="1.1"><Transformation name="linear"><Param type="float" name="slope" value="2"/>'
         '<Param type="float" name="intercept" value="5"/>'
         '<Param type="string" name="peakline_mz_knots_1" value="0:0.25"/></Transformation></TrafoXML>')


def pattern(mean):
    return [math.exp(-mean) * mean ** k / math.factorial(k) for k in range(7)]


def bent(rt):
    return 40 + 1.1 * rt + 15 * math.sin(rt / 300)


class Maps(support.Case):
    def write_rows(self, name, rows):
        return self.write(name, HEADER + ''.join('\t'.join(map(str, (n, *row))) + '\n'
                                                 for n, row in enumerate(rows, 1)))

    def write_map(self, name, seed=1, warp=lambda rt: rt, scale=1.0, count=300):
        ions, noise = random.Random(seed), random.Random(name)
        return self.write_rows(name, [
            (ions.uniform(400, 1200) + noise.gauss(0, 0.001), ions.randint(1, 3),
             warp(ions.uniform(0, 2000)) + noise.gauss(0, 0.5), scale * ions.lognormvariate(12, 1))
            for _ in range(count)])

    def read(self, name):
        return table((self.folder / name).read_text())


class Features(Maps):
    def check_run(self, tolerance, *settings):
        self.peakline('simulate', '--duration', 120, '--ions', 30, '--mz', '600:750', '-o', 'run.mzML',
                      '--truth', 'truth.tsv', *settings)
        found, ratios = self.rows('features', 'run.mzML', '--threads', 1), []
        for ion in self.read('truth.tsv'):
            ratios += [float(f['intensity']) / float(ion['intensity']) for f in found
                       if f['charge'] == ion['charge'] and abs(float(f['mz']) - float(ion['mz'])) < tolerance
                       and abs(float(f['rt']) - float(ion['rt'])) < 3][:1]
        self.assertGreaterEqual(len(ratios), 27)
        self.assertLessEqual(len(found), len(ratios) + 2)
        self.assertAlmostEqual(statistics.median(ratios), 1, delta=0.06)
        self.assertEqual(self.rows('features', 'run.mzML', '--threads', 3), found)

    def test_ion_trap_profiles(self):
        self.check_run(0.1, '--instrument', 'trap')

    def test_weak_ions_among_empty_scans_are_found_once_and_in_full(self):
        spikes = ','.join(f'HGATVLTALGGILK/2@{rt}*400' for rt in range(40, 700, 60))
        self.peakline('simulate', '--instrument', 'trap', '--duration', 740, '--ions', 0, '--mz', '640:710',
                      '--spike', spikes, '-o', 'run.mzML', '--truth', 'truth.tsv')
        rows = self.rows('features', 'run.mzML')
        self.assertEqual([row['charge'] for row in rows], ['2'] * 11)
        found, true = (sum(float(row['intensity']) for row in ions)
                       for ions in (rows, self.read('truth.tsv')))
        self.assertAlmostEqual(found / true, 1, delta=0.025)

    def write_scans(self, ions, keeps):
        """Ions of charge 2 and intensity 1e6, 10 s wide, among noise. `keeps` takes a time and an m/z."""
        noise, lines = random.Random(1), []
        for rt in range(1, 300):
            points = [(noise.uniform(400, 1000), noise.uniform(5, 10)) for _ in range(120)]
            points += [(mz + k * 0.5014, share * 93944 * 2 ** -((rt - apex) / 5) ** 2)
                       for mz, apex in ions for k, share in enumerate(pattern(mz / 900))]
            points = [f'{mz} {height}' for mz, height in sorted(points) if height > 5 and keeps(rt, mz)]
            lines += [f'S\t{rt}\t{rt}', f'I\tRTime\t{rt / 60}', *points] if points else []
        return self.write('run.ms1', '\n'.join(lines) + '\n')

    def check_scans(self, ions, keeps):
        done = self.peakline('features', self.write_scans(ions, keeps))
        self.assertNotIn('warning', done.stderr)
        rows = table(done.stdout)
        self.assertEqual([round(float(row['mz'])) for row in rows], [mz for mz, _ in ions])
        for row in rows:
            self.assertAlmostEqual(float(row['intensity']) / 1e6, 1, delta=0.15)

    def test_a_pause_between_scans_adds_no_intensity(self):
        self.check_scans([(500, 50), (520, 94), (540, 206)], lambda rt, mz: not 100 < rt < 200)

    def test_scans_may_take_turns_in_their_range(self):
        ions = [(420 + 28 * n, 30 + 12 * n) for n in range(20)]
        for keeps in (lambda rt, mz: rt % 2 == (mz < 690), lambda rt, mz: rt % 3 == (mz - 400) // 200,
                      lambda rt, mz: rt % 2 or 440 < mz < 550):
            self.check_scans(ions, keeps)
        said = self.peakline('features', self.write_scans(ions, lambda rt, mz: rt % 4 == (mz - 400) // 150))
        self.assertRegex(said.stderr, 'warning: .*run.ms1: the MS1 spectra take turns')

    def test_orbitrap_profiles(self):
        self.check_run(0.003, '--instrument', 'orbitrap')

    def test_negative_centroids(self):
        self.check_run(0.003, '--instrument', 'orbitrap', '--centroided', '--polarity', 'negative')

    def test_noise_has_no_features(self):
        self.peakline('simulate', '--instrument', 'trap', '--duration', 100, '--ions', 0, '--mz', '600:700',
                      '-o', 'run.mzML')
        self.assertEqual(self.rows('features', 'run.mzML'), [])

    def test_what_is_no_run_is_refused(self):
        self.peakline('simulate', '--instrument', 'trap', '--spectra', 4, '-o', 'spots.mzML')
        self.assert_fails('features', 'spots.mzML', '-o', 'out.tsv', saying=['spectrum 0', 'retention time'])
        self.assert_fails('features', 'spots.mzML', '-o', 'out.mgf', saying=['featureXML'], status=2)
        self.assert_fails('simulate', '--duration', 9, '--spike', 'PEPTIDE@5*1', '-o', 'run.mzML',
                          saying=['charge'], status=2)


class Alignment(Maps):
    def setUp(self):
        super().setUp()
        self.write_map('a.tsv')
        self.write_map('b.tsv', warp=bent)

    def test_align_is_the_three_steps(self):
        self.peakline('match', 'a.tsv', 'b.tsv', '-o', 'pairs.tsv')
        self.peakline('fit-warp', 'pairs.tsv', '-o', 'b.trafoXML')
        self.assert_fails('fit-warp', 'b.tsv', saying=["'reference_mz' and 'reference_rt'"])
        stepwise = self.rows('dewarp', 'b.tsv', '--warp', 'b.trafoXML')
        at_once = self.rows('align', 'b.tsv', '--reference', 'a.tsv')
        for first, second, given, goal in zip(stepwise, at_once, self.read('b.tsv'), self.read('a.tsv')):
            self.assertAlmostEqual(float(first['rt']), float(second['rt']), delta=0.01)
            self.assertAlmostEqual(float(first['rt']), float(goal['rt']), delta=3)
            self.assertAlmostEqual(float(first['rt_original']), float(given['rt']), delta=0.001)

    def test_every_table_can_be_a_csv(self):
        def same(command, name):
            self.peakline(*command, '-o', name)
            self.assertEqual(list(csv.DictReader((self.folder / name).read_text().splitlines())),
                             self.rows(*command))

        self.write('b.tsv', re.sub('\n', '\tx, y\n', (self.folder / 'b.tsv').read_text()))
        same(['convert', 'b.tsv'], 'b.csv')
        same(['match', 'a.tsv', 'b.csv'], 'pairs.csv')
        same(['align', 'b.csv', '--reference', 'a.tsv'], 'aligned.csv')
        same(['link', 'a.tsv', 'aligned.csv'], 'table.csv')
        self.peakline('align', 'a.tsv', 'b.csv', '--out-dir', 'out')
        self.assertEqual((self.folder / 'out/b.csv').read_text().split(',')[:2], ['id', 'mz'])
        self.assert_fails('link', 'a.tsv', '-o', 'o.mgf', saying=['csv, consensusXML or mzTab'], status=2)

    def test_an_empty_reference_is_named(self):
        self.write('empty.tsv', HEADER)
        for command in ('match', 'align'):
            self.assert_fails(command, 'a.tsv', '--reference', 'empty.tsv', saying=['empty.tsv: holds no'])

    def test_plain_distance_keeps_to_its_tolerances(self):
        pairs = self.rows('match', 'a.tsv', 'b.tsv', '--method', 'distance', '--rt-tol', 120, '--mz-tol',
                          '20ppm')
        near = [a['id'] for a, b in zip(self.read('a.tsv'), self.read('b.tsv'))
                if abs(float(a['rt']) - float(b['rt'])) <= 120]
        self.assertCountEqual([pair['reference_id'] for pair in pairs], near)

    def test_bad_maps_are_named_and_the_rest_go_on(self):
        self.write_map('other.tsv', seed=2)
        self.write('broken.tsv', HEADER + '1\t500\t2\tsoon\t1\n')
        said = self.peakline('align', 'a.tsv', 'other.tsv', 'broken.tsv', 'b.tsv', '--out-dir', 'out',
                             '--write-warps', status=3).stderr
        self.assertIn('other.tsv: shares no more', said)
        self.assertIn('broken.tsv: line 2', said)
        self.assertCountEqual([path.name for path in (self.folder / 'out').iterdir()],
                              ['a.tsv', 'b.tsv', 'a.trafoXML', 'b.trafoXML'])

    def test_dewarping_keeps_other_columns_and_the_first_original(self):
        self.write('warp.xml', SHIFT)
        self.write('map.tsv', 'mz\tnote\tcharge\trt\tintensity\n500\ta<b\t2\t10\t1\n')
        self.peakline('dewarp', 'map.tsv', '--warp', 'warp.xml', '-o', 'once.featureXML')
        self.peakline('dewarp', 'once.featureXML', '--warp', 'warp.xml', '-o', 'twice.featureXML')
        self.assertIn('name="note" value="a&lt;b"', (self.folder / 'twice.featureXML').read_text())
        self.assertEqual(self.rows('dewarp', 'map.tsv', '--warp', 'warp.xml')[0]['note'], 'a<b')
        row, = self.rows('convert', 'twice.featureXML')
        self.assertEqual([float(row[name]) for name in ('rt', 'rt_original', 'mz', 'mz_original')],
                         [55, 10, 500.5, 500])

    def test_spectra_and_identifications_are_dewarped(self):
        self.write('warp.xml', SHIFT)
        self.write('ids.tsv', IDS + '0\tscan=1\tPEPTIDEK\t2\tP1\t9\t0\t0\t100\t464.73\n')
        self.peakline('simulate', '--instrument', 'trap', '--duration', 3, '--mz', '600:620', '-o',
                      'run.mzML')
        self.peakline('dewarp', 'run.mzML', 'ids.tsv', '--warp', 'warp.xml', '--out-dir', 'out')
        times = re.findall(r'scan start time" value="([^"]*)"', (self.folder / 'out/run.mzML').read_text())
        self.assertEqual([float(time) for time in times], [7, 9, 11])
        self.assertAlmostEqual(float(self.rows('convert', 'out/run.mzML')[0]['mz']), 600.25)
        row, = self.read('out/ids.tsv')
        self.assertEqual((float(row['rt']), float(row['mz'])), (205, 464.98))

    def test_straight_pieces_go_on_as_their_file_says(self):
        self.write_rows('map.tsv', [(500, 2, rt, 1) for rt in (0, 105, 300)])
        param = '<Param type="string" name="{}_type" value="{}"/>'.format
        for outside, times in (('', [10, 125, 310]), ('two-point-linear', [10, 125, 310]),
                               ('four-point-linear', [-190, 125, 287.778]), ('global-linear', None)):
            self.write('warp.xml', '<TrafoXML><Transformation name="interpolated">'
                       + (outside and param('extrapolation', outside)) + param('interpolation', 'linear')
                       + '<Pairs><Pair from="100" to="110"/><Pair from="110" to="140"/>'
                       '<Pair from="200" to="210"/></Pairs></Transformation></TrafoXML>')
            done = self.peakline('dewarp', 'map.tsv', '--warp', 'warp.xml')
            self.assertEqual('warning' in done.stderr, not times)
            if times:
                self.assertEqual([float(row['rt']) for row in table(done.stdout)], times)

    def test_broken_warps_are_refused(self):
        for text, cause in ((SHIFT.replace('"2"', '"-2"'), 'slope'), ('<mzML/>', 'not a trafoXML'),
                            (SHIFT.replace('0:0.25', '0:'), 'FROM:TO'), (SHIFT[:-9], 'line 1')):
            self.write('warp.xml', text)
            self.assert_fails('dewarp', 'a.tsv', '--warp', 'warp.xml', '-o', 'out.tsv',
                              saying=['warp.xml', cause])


class Linking(Maps):
    def test_missing_values_stay_empty_and_medians_are_equalised(self):
        self.write_map('a.tsv')
        self.write_map('b.tsv', scale=4, count=250)
        rows = self.rows('link', 'a.tsv', 'b.tsv', '--normalise', 'median')
        self.assertEqual((len(rows), sum(row['b'] == '' for row in rows)), (300, 50))
        for row in rows:
            self.assertAlmostEqual(float(row['b'] or row['a']) / float(row['a']), 1, places=5)
        self.assertEqual(len(self.rows('link', 'a.tsv', 'b.tsv', '--min-maps', 2)), 250)
        self.assert_fails('link', 'a.tsv', 'b.tsv', '--min-maps', 3, saying=['maps, 2'], status=2)
        rows = self.rows('link', 'a.tsv', 'b.tsv', '--normalise', 'total')
        totals = [sum(float(row[name] or 0) for row in rows) for name in 'ab']
        self.assertAlmostEqual(totals[0] / totals[1], 1, places=5)

    def test_unaligned_maps_get_a_warning(self):
        self.write_map('a.tsv')
        self.write_map('b.tsv', warp=bent)
        self.assertIn("run 'peakline align'", self.peakline('link', 'a.tsv', 'b.tsv').stderr)

    def test_a_feature_of_unknown_charge_joins_the_nearest_and_bridges_no_charges(self):
        self.write_rows('a.tsv', [(500, 0, 100, 90)])
        self.write_rows('b.tsv', [(500, 2, 99, 20), (500, 3, 108, 30)])
        self.write_rows('c.tsv', [(500, 3, 103, 3), (500, 2, 95, 2)])
        rows = self.rows('link', 'a.tsv', 'b.tsv', 'c.tsv', '--mz-tol', '10ppm', '--rt-tol', 10)
        self.assertCountEqual([[row[name] for name in ('charge', 'a', 'b', 'c')] for row in rows],
                              [['2', '90', '20', '2'], ['3', '', '30', '3']])

    def test_a_dropped_row_does_not_pass_its_peptide_to_a_neighbour(self):
        self.write_rows('a.tsv', [(500, 2, 100, 1), (500, 2, 108, 9), (599.4983, 2, 200, 9),
                                  (600, 2, 200, 1)])
        self.write_rows('b.tsv', [(500, 2, 108, 9), (599.4983, 2, 200, 9)])
        self.write('a.ids', IDS + '0\t\tAAAK\t2\tP1\t9\t0\t0\t100\t500\n'
                   '1\t\tCCCK\t2\tP2\t9\t0\t0\t200\t600\n')
        link = ('link', 'a.tsv', 'b.tsv', '--ids', 'a.ids,', '--mz-tol', '10ppm', '--rt-tol', 10)
        self.assertEqual([row['peptide'] for row in self.rows(*link)], ['', 'AAAK', '', 'CCCK'])
        self.assertEqual([row['peptide'] for row in self.rows(*link, '--min-maps', 2)], ['', ''])

    def test_identifications_name_rows_and_sum_to_proteins(self):
        self.write_rows('a.tsv', [(500, 2, 100, 10), (600, 2, 200, 20), (700, 2, 300, 40), (800, 2, 400, 80)])
        self.write_rows('b.tsv', [(500, 2, 101, 1), (600, 2, 201, 2), (800, 3, 400, 8)])
        self.write('a.ids', IDS + '0\t\tPEM[Oxidation]K\t2\tP1\t9\t0\t0\t103\t500.001\n'
                   '1\t\tAAAK\t2\tP1\t9\t0.001\t0\t199\t600.5017\n2\t\tCCCK\t2\tP3;P2\t9\t0\t0\t300\t700\n'
                   '3\t\tDDDK\t2\tP4\t9\t0.2\t0\t400\t800\n')
        link = ('link', 'a.tsv', 'b.tsv', '--ids', 'a.ids,', '--mz-tol', '10ppm', '--rt-tol', 10)
        rows = self.rows(*link, '--protein-table', 'proteins.tsv')
        self.assertEqual([row['peptide'] for row in rows], ['PEM[Oxidation]K', 'AAAK', 'CCCK', '', ''])
        self.assertEqual([list(row.values()) for row in self.read('proteins.tsv')],
                         [['P1', '2', '30', '3'], ['P2;P3', '1', '40', '']])
        self.peakline(*link, '--protein-table', 'proteins.csv')
        self.assertIn('P1,2,30,3\n', (self.folder / 'proteins.csv').read_text())
        lines = [line.split('\t') for line in self.peakline(*link, '--to', 'mzTab').stdout.splitlines()]
        sections = {}
        for heading, prefix in (('PRH', 'PRT'), ('PEH', 'PEP')):
            names, = (line for line in lines if line[0] == heading)
            sections[prefix] = [dict(zip(names, line, strict=True)) for line in lines if line[0] == prefix]
        self.assertEqual(sections['PEP'][0]['modifications'], '3-UNIMOD:35')
        self.assertIn(['MTD', 'variable_mod[1]', '[UNIMOD, UNIMOD:35, Oxidation, ]'], lines)
        self.assertIn(['MTD', 'variable_mod[1]-site', 'M'], lines)
        self.assertEqual([row['protein_abundance_assay[2]'] for row in sections['PRT']], ['3', 'null'])
        self.assert_fails('link', 'a.tsv', 'b.tsv', '--ids', 'a.ids', saying=['1 file for 2 maps'], status=2)
        self.assert_fails(*link, '--to', 'tsv', '-o', 'a.ids', saying=['replace an input'], status=2)


class Analysis(Maps):
    def test_standard_addition_lists_the_maps_that_lack_a_feature(self):
        for n in range(4):
            self.write_rows(f'{n}.tsv',
                            [(500, 2, 100, (n + 1) * (1.5 + n)), (600, 2, 100, n + 1)][:2 - (n == 2)])
        series = ('additive', '0.tsv', '1.tsv', '2.tsv', '3.tsv', '--analyte', '500@100', '--standard',
                  '600@90')
        result = json.loads(self.peakline(*series, '--added', '0,1,2,3', '--json').stdout)
        self.assertAlmostEqual(result['concentration'], 1.5)
        self.assertEqual(result['missing'], ['2.tsv'])
        self.peakline(*series, '--added', '0,1,2,3', '-o', 'result.json')
        self.assertEqual(json.loads((self.folder / 'result.json').read_text()), result)
        self.assert_fails(*series, '--added', '0,1,2,3', '--json', '--to', 'csv', saying=['both'], status=2)
        self.assertEqual(self.rows(*series, '--added', '0,1,2,3')[0]['missing'], '2.tsv')
        self.assert_fails(*series, '--added', '0,1', saying=['2 amounts for 4 maps'], status=2)
        self.assert_fails(*series, '--added', '0,1,2,3', '--rt-tol', 1, saying=['0 of 4 maps'])
        self.assert_fails(*series, '--added', '0,1,2,3', '--mz-tol', '200Da', saying=['the same feature'])

    def test_stats_flag_the_odd_map(self):
        maps = [self.write_map(f'{n}.tsv', seed=n) for n in range(5)]
        rows = self.rows('stats', *maps, self.write_map('weak.tsv', scale=0.1),
                         self.write_map('few.tsv', count=90))
        self.assertEqual([row['unusual'] for row in rows], [''] * 5 + ['low intensity', 'few features'])
        values = [float(row['intensity']) for row in self.read('0.tsv')]
        expected = [min(values), *statistics.quantiles(values, method='inclusive'), max(values)]
        for name, value in zip(('min', 'q1', 'median', 'q3', 'max'), expected):
            self.assertAlmostEqual(float(rows[0][f'intensity_{name}']) / value, 1, places=5)

    def test_the_example_recovers_the_concentration(self):
        self.run_program(support.ROOT / 'examples' / 'quantify.sh', 'work', 3,
                         env={'PEAKLINE': str(support.PEAKLINE)})
        result, = self.read('work/result.tsv')
        self.assertEqual(result['maps'], '3')
        self.assertAlmostEqual(float(result['concentration']) / 0.463, 1, delta=0.1)


support.main()
