"""The page, on files that the tests write: gestures, typed values, the address, odd text, errors."""
import xml.etree.ElementTree as xml

import support
from driving import DOWN, PROGRAMS, RIGHT, SHIFT
from samples import PROTON, RESIDUES, WATER, BrowserCase, dta2d, mgf, run_points, xy
from support.spectra import INTENSITY, TIME, array, mzml, precursor, spectrum, term

SPECTRUM, MAP, CHROMATOGRAM = '#spectrum .chart', '#map .chart', '#chromatogram .chart'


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
        page.back()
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

    def test_switching_polarity_and_voltage_keeps_precursors_and_steps_apart(self):
        page = self.page
        kinds = [term(1000130) + term(1001581, -45), term(1000130) + term(1001581, -65),
                 term(1000129) + term(1001581, -45)]
        scans = [spectrum([400, 700], [5, 9], level, 100 + 6 * cycle + 2 * k + level, kind,
                          precursor=precursor(450 + 50 * k) if level > 1 else '')
                 for cycle in range(3) for k, kind in enumerate(kinds) for level in (1, 2)[:1 + (cycle <= k)]]
        page.open(self.serve(self.write('run.mzML', mzml(scans))).address + '#mz=390:410')
        for channel, name in enumerate(['positive, FAIMS -45', 'positive, FAIMS -65', 'negative, FAIMS -45']):
            page.choose('#channel', channel)
            self.assertIn(name, self.title('map'))
            self.assertEqual(len(self.lines('#map .precursors')[0]), channel + 1)
        for key, time in [('{', 105), (']', 106), ('}', 111), ('}', 117)]:
            page.press(key)
            self.assertIn(f'negative · FAIMS -45 V · {time}.0 s', self.title('spectrum'))
            self.assertEqual(self.view('mz'), '390:410' if time != 106 else None)

    def test_electron_transfer_shows_c_and_z_ions(self):
        c3 = sum(RESIDUES[letter] for letter in 'EIT') + 17.026549 + PROTON
        z3 = sum(RESIDUES[letter] for letter in 'DEK') + WATER - 16.018724 + PROTON
        self.write('one.mgf', mgf('one', 367.7, [(c3, 100), (z3, 60)]))
        self.write('one.tsv', 'spectrum\tpeptide\tcharge\tscore\tmz\n0\tEITDEK\t2\t9\t367.7\n')
        run = self.peakline('convert', 'one.mgf', '--to', 'mzXML').stdout
        self.write('one.mzXML', run.replace('<precursorMz', '<precursorMz activationMethod="ETD"'))
        server = self.serve('one.mzXML', 'one.tsv', '--fragment-tol', '5ppm')
        self.page.open(server.address + '#table=fragments')
        self.assertEqual(self.page.texts('#spectrum .labels text'), ['c3', 'z3'])
        self.assertEqual(self.column(1), ['z3', 'c3'])

    def test_values_are_read_as_people_type_them(self):
        page = self.page
        page.open(self.serve(self.write('run.dta2d', dta2d(run_points()))).address + '#trace=extracted')
        for field, text, name, expected in [
                ('#xic', '582,319', 'xic', '582.319'), ('#xic', '1,296.5', 'xic', '1296.5'),
                ('#xic', '1,296', 'xic', '1296.5'), ('#mz-range', '510 - 490,5', 'mz', '490.5:510'),
                ('#band-range', '500', 'band', '495:505'), ('#rt-range', '1.75:2 min', 'rt', '105:120')]:
            page.enter(field, text)
            self.assertEqual(self.view(name), expected)
        self.assertEqual(page.run('return document.querySelector("#xic").validationMessage'),
                         'Write 1.296 or 1296.')
        page.back()
        self.assertEqual([page.value('#rt-range'), page.value('#xic')], ['', '1296.5'])

    def test_a_click_snaps_to_an_apex_and_a_double_click_only_shows_all(self):
        page = self.page
        points = [(100 + i / 4, mz, height) for i in range(200)
                  for mz, height in [(400, 5), (500.25, 1 + max(0, 30 - abs(i - 100)))]]
        self.write('run.tsv', 'mz\tcharge\trt\tintensity\trt_start\trt_end\n400\t1\t110\t50\t105\t119\n')
        page.open(self.serve(self.write('run.dta2d', dta2d(points)), 'run.tsv').address
                  + '#trace=extracted&xic=500.25&mz=390:410')
        page.click('#chromatogram .signal', (0.508, 0.5))
        self.assertEqual((self.view('scan'), self.view('mz')), ('100', '490.25:510.25'))
        [mark], sticks = self.lines('#spectrum .extracted')[0], self.lines('#spectrum .signal')[0]
        self.assertIn(mark[0], [x for x, _ in sticks])
        before = page.run('return location.hash')
        for pane in '#map .features', CHROMATOGRAM:
            page.enter('#rt-range', '101:140')
            page.double_click(pane, (0.3, 0.5))
            self.assertEqual(page.run('return location.hash'), before)

    def test_each_stored_chromatogram_is_shown_whole_and_between_its_points(self):
        page = self.page
        stored = ''.join(f'<chromatogram index="{i}" id="SRM {i}" defaultArrayLength="3">'
                         '<binaryDataArrayList>'
                         f'{array(TIME, times, unit="UO:0000010")}{array(INTENSITY, [10, 90, 10])}'
                         '</binaryDataArrayList></chromatogram>'
                         for i, times in enumerate([[10, 20, 30], [500, 510, 520]]))
        self.write('srm.mzML', mzml([], chromatograms=f'<chromatogramList>{stored}</chromatogramList>'))
        page.open(self.serve('srm.mzML').address + '#rt=12:15')
        self.assertEqual((page.texts('.message:not(#spectrum *)'), page.texts('#chromatogram .y text')[-1]),
                         ([], '50'))
        page.click('tr[data-row="1"]')
        ticks = [float(tick) for tick in page.texts('#chromatogram .x text')]
        self.assertTrue(500 <= ticks[0] < 505 and 515 < ticks[-1] <= 520, ticks)

    def test_failed_inputs_messages_and_the_readout_are_legible(self):
        page = self.page
        self.write('ms2.txt', 'SPECTRUM - MS\na.raw\n'
                              'FTMS + p ESI Full ms2 1071.58@etd100.00 [200.00-4000.00]\n'
                              'Mass\tIntensity\n200\t1\n300\t2\n')
        page.open(self.serve('ms2.txt', 'absent.mzML', status=3).address + '#fit=deisotope')
        self.assertRegex(page.texts('#problem:not([hidden])')[0], '^Not shown: absent.mzML: .*No such file')
        self.assertIn('MS2 · precursor 1071.5800', self.title('spectrum'))
        page.click(SPECTRUM)
        self.assertRegex(page.run("""const text = document.querySelector('#spectrum output');
            return text.scrollWidth <= text.offsetWidth && text.offsetHeight < 25 && text.value"""), '^m/z 2')
        page.choose('#model', '')
        page.enter('#unit', 'Qq')
        [box], [chart] = page.boxes('.message'), page.boxes(SPECTRUM)
        self.assertRegex(page.texts('#spectrum .message')[0], 'Qq[^…]*$')
        self.assertTrue(chart[0] < box[0] < box[2] < chart[2])
        page.console()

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
        page.click('#spectrum [data-export=tsv]')
        self.assertIn('Not saved: The server does not answer', page.texts('#problem')[0])
        page.console()


if __name__ == '__main__':
    support.main(programs=PROGRAMS)
