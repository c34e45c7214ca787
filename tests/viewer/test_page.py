"""The page in Chromium, on files that the tests write: gestures, the address, odd text, errors."""
import xml.etree.ElementTree as xml

import support
from driving import DOWN, PROGRAMS, RIGHT, SHIFT
from samples import BrowserCase, dta2d, mgf, run_points, xy
from support.spectra import mzml, spectrum, term

SPECTRUM, MAP = '#spectrum .chart', '#map .chart'


class Page(BrowserCase):
    def test_wheel_drag_and_keys_move_the_view_in_the_address(self):
        page = self.page
        server = self.serve(self.write('peaks.txt', xy((mz, mz % 70 + 1) for mz in range(100, 1100, 13))))
        page.open(server.address)
        page.drag(SPECTRUM, (0.4, 0.5), (0.6, 0.5))
        low, high = self.range('mz')
        self.assertTrue(450 < low < 500 and 700 < high < 750, (low, high))
        page.wheel(SPECTRUM, (0.5, 0.5), -300)
        zoomed = self.range('mz')
        self.assertTrue(low < zoomed[0] < zoomed[1] < high)
        page.drag(SPECTRUM, (0.5, 0.5), (0.7, 0.5), holding=SHIFT)
        panned = self.range('mz')
        self.assertLess(panned[0], zoomed[0] - 10)
        self.assertAlmostEqual(panned[1] - panned[0], zoomed[1] - zoomed[0], 3)
        page.press(RIGHT)
        self.assertGreater(self.range('mz')[0], panned[0])
        address, ticks = page.run('return location.href'), page.texts('#spectrum .x text')
        page.press('0')
        self.assertIsNone(self.view('mz'))
        self.assertNotEqual(page.texts('#spectrum .x text'), ticks)
        page.call('/back')
        page.settle()
        self.assertEqual(page.texts('#spectrum .x text'), ticks)
        page.call('/url', url='about:blank')
        page.open(address)
        self.assertEqual(page.texts('#spectrum .x text'), ticks)

    def test_markup_stays_text(self):
        page = self.page
        title = '=<img src=x onerror="document.title=1"><b>&amp;</b>'
        server = self.serve(self.write('<i>.mgf', mgf(title, 500, [(100, 5), (200, 9)])))
        page.open(server.address)
        self.assertIn(title, page.texts('#table td'))
        self.assertEqual(page.run('return [document.title, document.querySelector("img, b")]'),
                         ['<i>.mgf · peakline', None])
        picture = xml.fromstring(page.download('#spectrum [data-export=svg]'))
        self.assertTrue(any(title in text for text in picture.itertext()))
        self.assertEqual(support.table(page.download('#table-export').decode())[0]['title'], "'" + title)

    def test_map_and_tables_lead_to_each_other(self):
        page = self.page
        self.write('run.tsv', 'id\tmz\tcharge\trt\tintensity\trt_start\trt_end\n'
                              '7\t400\t1\t110\t50\t101\t119\n8\t500.25\t2\t120\t1000\t114\t126\n')
        page.open(self.serve(self.write('run.dta2d', dta2d(run_points())), 'run.tsv').address)
        page.click(MAP, (0.75, 0.2))
        self.assertEqual(self.selected()[:3], ['31', '1', '131.0'])
        page.click('#map .features', (0.9, 0))
        self.assertEqual(self.selected()[0], '500.2500')
        self.assertIn('120.0 s', page.texts('#spectrum .title')[0])
        rows = support.table(page.download('#chromatogram [data-export=tsv]').decode())
        self.assertEqual([(int(row['rt']), int(row['intensity'])) for row in rows],
                         [(time, intensity) for time, mz, intensity in run_points() if mz == 500.25])
        page.click('[data-sort=intensity]')
        page.click('[data-sort=intensity]')
        self.assertEqual(page.texts('tr[data-row] td:last-child'), ['8', '7'])
        page.click('tr[data-row]')
        page.press(DOWN)
        self.assertEqual([round(end) for end in self.range('band')], [398, 403])

    def test_a_feature_belongs_to_the_scans_of_its_voltage_and_polarity(self):
        page = self.page
        kinds = [(1000130, -45), (1000130, -65), (1000129, -45)]
        self.write('run.mzML', mzml([spectrum([400, 700], [5, 9], time=100 + i,
                                              params=term(kinds[i % 3][0]) + term(1001581, kinds[i % 3][1]))
                                     for i in range(12)]))
        self.write('run.tsv', 'mz\tcharge\trt\tintensity\tfaims\n'
                              '400\t2\t103\t1\t-65\n500\t-2\t103\t1\t-45\n700\t2\t105\t1\t-45\n')
        page.open(self.serve('run.mzML', 'run.tsv').address + '#table=features')
        boxes = page.run('return document.querySelector(".features").getAttribute("d")')
        self.assertEqual(boxes.count('M'), 1)
        for row, scan in enumerate(['4', '2', '6']):
            page.click(f'tr[data-row="{row}"]')
            self.assertEqual(self.view('scan'), scan)

    def test_decoys_and_doubtful_matches_identify_no_scan(self):
        page = self.page
        scans = [mgf(f's{i}', 500 + 50 * i, [(100, 5)]).replace('=60', f'={60 + i}') for i in range(3)]
        self.write('run.mgf', ''.join(scans))
        self.write('run.tsv', 'spectrum\tnative_id\tpeptide\tscore\tq_value\tdecoy\n'
                              '0\ts0\tPEPK\t9\t0\t1\n1\ts1\tTIDEK\t8\t0.001\t0\n2\ts2\tDIETK\t1\t0.4\t0\n')
        page.open(self.serve('run.mgf', 'run.tsv').address)
        marks = page.run('return [...document.querySelectorAll(".precursors")].map(e => e.getAttribute("d"))')
        self.assertEqual([path.count('M') for path in marks], [2, 1])
        self.assertIn('PEPK (decoy)', page.texts('#spectrum .title')[0])

    def test_empty_and_broken_inputs_say_so(self):
        page = self.page
        self.write('bad.mgf', mgf('empty', 500, []) + 'BEGIN IONS\nPEPMASS=500\n100 5\n')
        server = self.serve('bad.mgf', status=1)
        page.open(server.address)
        self.assertRegex(page.texts('#problem:not([hidden])')[0], '^bad.mgf: ')
        self.assertEqual(page.texts('#spectrum .message'), ['This spectrum has no points.'])
        page.open(server.address + '#scan=7&mz=9:1&file=x')
        self.assertEqual(page.texts('#spectrum .message'), ['There is no spectrum 7 in this file.'])
        self.assertEqual(page.console(), [])
        server.stop()
        page.open(server.address + '#scan=0')
        self.assertIn('does not answer', page.texts('#spectrum .message')[0])
        self.assertIn('CONNECTION_REFUSED', page.console()[0])


if __name__ == '__main__':
    support.main(programs=PROGRAMS)
