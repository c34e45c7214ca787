"""The page with several spectra and runs side by side, and its tables: searching, filtering, saving."""
import math
import re

import support
from driving import PROGRAMS
from samples import BrowserCase, dta2d, mgf, run_points, xy
from support.spectra import PROFILE, mzml, spectrum, term

MATCHES = ('spectrum\tnative_id\tpeptide\tcharge\tproteins\tscore\tq_value\tdecoy\n'
           '0\ts0\tPEC[Carbamidomethyl]M[Oxidation]K\t2\tP1;P2\t9\t0.001\t0\n'
           '1\ts1\tTIDEK\t3\tP3\t8\t0.002\t0\n'
           '2\ts2\tDIETK\t2\tP4\t2\t0.04\t0\n3\ts3\tKEDIT\t2\trev_P3\t1\t0.3\t1\n')


class Comparing(BrowserCase):
    def test_pinned_spectra_are_mirrored_or_overlaid(self):
        page = self.page
        spots = {'A1': [(100, 5), (200, 10)], 'A10': [(150, 1), (250, 2)], 'A2': [(200, 40), (300, 20)]}
        files = [self.write(f'{name}.txt', xy(points)) for name, points in spots.items()]
        page.open(self.serve(*files).address)
        self.assertEqual(page.texts('#file option'), ['A1.txt', 'A2.txt', 'A10.txt'])
        page.click('#pin')
        page.choose('#file', 2)

        def heights():
            """Of the pinned sticks, against the tallest open one."""
            pinned, own = ([float(foot) - float(top) for foot, top in re.findall(r',([\d.]+)V([\d.]+)', path)]
                           for path in page.attributes('#spectrum :is(.pinned, .signal)', 'd'))
            return [round(height / max(own), 2) for height in pinned]

        self.assertEqual(heights(), [-0.5, -1])
        self.assertLessEqual({'100.00', '300.00'}, set(page.texts('#spectrum .labels text')))
        page.choose('#compare', 'overlay')
        page.click('[data-layer=scaled]')
        self.assertEqual([round(8 * height) for height in heights()], [1, 2])
        self.assertEqual([tuple(row.values())[:3] for row in self.saved_rows('#spectrum [data-export=tsv]')],
                         [(str(mz), str(y), f'{name}.txt') for name in ('A2', 'A1') for mz, y in spots[name]])
        page.click('[data-pin]')
        self.assertEqual(self.lines('.pinned'), [])

    def test_runs_are_overlaid_on_the_aligned_time_and_share_the_view(self):
        page = self.page
        for name, apex in ('a', 120), ('b', 128):
            self.write(f'{name}.dta2d', dta2d(run_points(apex)))
            self.write(f'{name}.tsv', 'mz\tcharge\trt\tintensity\trt_original\n'
                                      f'400\t1\t110\t50\t{apex - 10}\n500.25\t2\t120\t1000\t{apex}\n')
        page.open(self.serve('a.dta2d', 'a.tsv', 'b.dta2d', 'b.tsv').address
                  + '#scan=20&mz=490:510&rt=110:130&trace=extracted&xic=500.25&table=features')
        page.click('#runs summary')
        page.click('[data-run="1"]')

        def lag():
            [own], [other] = (self.lines(f'#chromatogram .{name}') for name in ('signal', 'overlaid'))
            apexes = [min(line, key=lambda point: point[1])[0] for line in (own, other)]
            return round((apexes[1] - apexes[0]) / (own[1][0] - own[0][0]))

        self.assertEqual(lag(), 0)
        self.assertEqual(page.texts('#chromatogram .key text'), ['a.dta2d', 'b.dta2d (aligned)'])
        page.click('[data-layer=aligned]')
        self.assertEqual(lag(), 8)
        page.click('[data-layer=aligned]')
        page.choose('#file', 1)
        self.assertEqual([self.view(name) for name in ('scan', 'mz', 'rt', 'xic', 'table')],
                         ['28', '490:510', '118:138', '500.25', 'features'])
        rows = [row for row in self.saved_rows('#chromatogram [data-export=tsv]')
                if row['intensity'] == '1010']
        self.assertEqual([(row['run'], row['rt'], row['rt_original']) for row in rows],
                         [('b.dta2d', '128', '128'), ('a.dta2d', '128', '120')])
        self.assertEqual(page.saved_name, 'b-mz500.25-chromatogram.tsv')
        self.assertIn(b'b.dta2d \xc2\xb7 Spectrum 28', page.download('#spectrum [data-export=svg]'))
        self.assertEqual(page.saved_name, 'b-28-spectrum.svg')

    def test_a_zoom_that_misses_the_next_run_is_dropped(self):
        later = [(time + 1000, mz, intensity) for time, mz, intensity in run_points()]
        server = self.serve(self.write('a.dta2d', dta2d(run_points())), self.write('b.dta2d', dta2d(later)))
        self.page.open(server.address + '#rt=110:130&band=490:510')
        self.page.choose('#file', 1)
        self.assertEqual([self.view('rt'), self.view('band')], [None, '490:510'])

    def test_an_ion_trap_feature_gets_a_span_and_a_tolerance_that_hold_its_signal(self):
        axis = [595 + step * 0.07 for step in range(200)]
        elution = [round(1000 * math.exp(-(i - 10) ** 2 / 18)) + 10 for i in range(21)]
        pattern = [sum(share * math.exp(-(mz - 600.3 - k / 2) ** 2 / 0.06)
                       for k, share in enumerate([1, 0.65, 0.25])) for mz in axis]
        scans = [spectrum(axis, [height * y for y in pattern], time=i, params=term(PROFILE))
                 for i, height in enumerate(elution)]
        self.write('trap.mzML', mzml(scans))
        self.write('trap.tsv', 'mz\tcharge\trt\tintensity\n600.34\t2\t10\t1000\n')
        self.page.open(self.serve('trap.mzML', 'trap.tsv').address + '#table=features')
        self.page.click('tr[data-row]')
        self.assertRegex(self.title('chromatogram'), r'± 0\.[1-4]Da')
        self.assertAlmostEqual(self.range('band')[1] - 2, 601.34, 1)
        trace = [float(row['intensity']) for row in self.saved_rows('#chromatogram [data-export=tsv]')]
        self.assertEqual([round(y / trace[10] * elution[10]) for y in trace], elution)


class Tables(BrowserCase):
    def test_matches_are_filtered_searched_and_saved(self):
        page = self.page
        self.write('run.mgf', ''.join(mgf(f's{i}', 500 + i, [(100, 5)]) for i in range(4)))
        page.open(self.serve('run.mgf', self.write('run.tsv', MATCHES)).address + '#table=matches&sort=score')
        self.assertEqual((self.column(1), page.texts('#count')), (['TIDEK', 'PEC[cam]M[ox]K'], ['2 of 4']))
        for query, expected in [('pecmk', ['PEC[cam]M[ox]K']), ('z = 3 score>7', ['TIDEK']), ('dietk', [])]:
            page.enter('#search', query, ending='')
            self.assertEqual(self.column(1), expected)
        self.assertEqual(page.texts('#table p'), ['The filters hide 1 row that the search finds.'])
        page.enter('#matchq', '5%')
        self.assertEqual(self.column(1), ['DIETK'])
        page.open(page.run('return location.href').partition('#')[0] + '#table=matches')
        page.click('[data-layer=rejected]')
        self.assertEqual(len(self.column(1)), 3)
        page.click('[data-layer=decoys]')
        page.click('[data-sort=score]')
        page.click('[data-table=scans]')
        page.click('[data-sort=precursor_mz]')
        page.click('[data-table=matches]')
        self.assertEqual(page.attributes('tr[data-row]', 'class'), ['decoys', 'rejected', '', ''])
        self.write('saved.tsv', page.download('#table-export'))
        self.assertCountEqual(self.rows('convert', 'saved.tsv'), self.rows('convert', 'run.tsv'))

    def test_spots_are_in_the_order_of_the_plate(self):
        spots = [mgf(name, 500, [(100, 5)]).replace('RTINSECONDS=60\n', '') for name in ('A1', 'A10', 'A2')]
        self.page.open(self.serve(self.write('plate.mgf', ''.join(spots))).address)
        self.assertEqual(self.column(1), ['0', '2', '1'])
        self.page.press(']')
        self.assertIn('A2', self.selected())

    def test_saved_features_lose_nothing_and_the_panel_gives_way(self):
        page = self.page
        self.write('map.tsv', 'id\tmz\tcharge\trt\tintensity\trt_start\trt_end\tmz_span\tq_value\tnote\n'
                              '7\t400\t1\t110\t50\t101\t119\t2\t0.001\tkept\n'
                              '8\t500\t2\t120\t9\t114\t126\t1\t0.04\t\n')
        page.open(self.serve('map.tsv').address)
        page.enter('#featureq', '0,01')
        self.assertEqual((self.column(1), len(self.lines('#map .features')[0])), (['400.0000'], 1))
        self.write('saved.tsv', page.download('#table-export'))
        self.assertEqual(self.rows('convert', 'saved.tsv'), self.rows('convert', 'map.tsv')[:1])

        def plot_width():
            return float(page.attributes('#map svg', 'width')[0])

        usual = plot_width()
        page.drag('#divider', (0.5, 0.5), (-39.5, 0.5))
        self.assertAlmostEqual(plot_width(), usual - 200, delta=5)
        page.click('[data-switch=panel]')
        self.assertEqual(plot_width(), page.run('return innerWidth'))


if __name__ == '__main__':
    support.main(programs=PROGRAMS)
