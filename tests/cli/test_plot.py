"""The figures, judged by what a reader of the PDF would find in them."""
import itertools
import math
import re
import xml.etree.ElementTree as ET

import support
from support.figures import pdf_text, pdf_words, png_size, write_addition, write_maps, write_plate

SLOPES = {f'{row}{column}': 20 * column - 30 * 'ABCD'.index(row) for row in 'ABCD' for column in range(1, 7)}


class Figures(support.Case):
    def draw(self, *arguments, **options):
        self.peakline('plot', *arguments, '-o', 'figure.pdf', **options)
        return pdf_text(self, 'figure.pdf')


class Spectra(Figures):
    def setUp(self):
        super().setUp()
        self.peakline('simulate', '--mz', '1000:1400', '--ions', 25, '--spectra', 2, '-o', 'a.mzML')

    def test_labels_name_ions_at_their_place_and_do_not_collide(self):
        ions = [float(row['mz']) for row in self.rows('deisotope', 'a.mzML') if row['spectrum'] == '1']
        text = self.draw('a.mzML', '--spectrum', 1)
        for part in 'm/z', 'Intensity', 'Residual', 'monoisotopic':
            self.assertIn(part, text)
        words = pdf_words(self, 'figure.pdf')
        middle = {word: (left + right) / 2 for word, left, _, right, _ in words}
        labels = [word for word in words if re.fullmatch(r'1\d{3}\.\d+', word[0])]
        self.assertGreater(len(labels), 8)
        for word, left, _, right, _ in labels:
            self.assertLess(min(abs(float(word) - mz) for mz in ions), 0.006)
            place = middle['1100'] + (float(word) - 1100) * (middle['1300'] - middle['1100']) / 200
            self.assertTrue(left - 2 < place < right + 18, word)
        for a, b in itertools.combinations(labels, 2):
            self.assertTrue(a[3] < b[1] or b[3] < a[1] or abs(a[2] - b[2]) > 7, (a, b))

    def test_peaks_centroids_and_empty_ranges(self):
        peaks = [row for row in self.rows('pick', 'a.mzML') if row['spectrum'] == '0']
        top = max(peaks, key=lambda row: float(row['intensity']))
        self.assertIn(top['mz'][:6], self.draw('a.mzML', '--fit', 'peaks'))
        self.assertNotIn('Residual', self.draw('a.mzML', '--fit', 'none'))
        self.assertIn('No points in this range', self.draw('a.mzML', '--mz', '10:20'))
        centroid = 'BEGIN IONS\nPEPMASS=600\n500.25 9\nEND IONS\n'
        self.assertIn('500.25', self.draw('-', '--fit', 'none', input=centroid))

    def test_one_list_is_drawn_as_it_is(self):
        self.peakline('simulate', '--mz', '1000:1400', '--ions', 25, '-o', 'one.mzML')
        self.peakline('deisotope', 'one.mzML', '-o', 'ions.tsv')
        ions = support.table((self.folder / 'ions.tsv').read_text())
        text = self.draw('ions.tsv')
        self.assertIn(f'{float(max(ions, key=lambda ion: float(ion["intensity"]))["mz"]):.2f}', text)
        self.assertNotIn('patterns', text)
        self.assert_fails('report', 'ions.tsv', saying=['ions.tsv', 'the spectrum itself'], status=2)

    def test_a_line_falls_to_zero_where_zeros_were_dropped(self):
        def figure(heights):
            points = [(centre + (i - len(heights) // 2) / 64, height)
                      for centre in range(500, 520) for i, height in enumerate(heights)]
            self.write('profile.txt', ''.join(f'{mz}\t{height}\n' for mz, height in points))
            return self.peakline('plot', 'profile.txt', '--fit', 'none', '--mz', '505.5:507.5').stdout

        peak = [round(1000 * math.exp(-step ** 2 / 18)) for step in range(-6, 7)]
        self.assertTrue(figure(peak) == figure([0, *peak, 0]))

    def test_formats_and_sizes(self):
        svg = self.peakline('plot', 'a.mzML', '--size', '127x63.5').stdout
        self.assertEqual(ET.fromstring(svg).get('viewBox'), '0 0 360 180')
        self.assertEqual(svg, self.peakline('plot', 'a.mzML', '--size', '127x63.5', '--threads', 1).stdout)
        self.peakline('plot', 'a.mzML', '--size', '127x63.5', '--dpi', 100, '-o', 'a.PNG')
        self.assertEqual(png_size((self.folder / 'a.PNG').read_bytes()), (500, 250))

    def test_a_title_stays_text_whatever_its_bytes(self):
        text = self.draw('a.mzML', '--title', '<b>5 µg</b> x^2 \udcff\uffff\x01 ' + 'long ' * 300)
        self.assertIn('<b>5 µg</b> x^2', text)
        self.assertIn('…', text)

    def test_characters_that_no_font_has_are_named(self):
        self.assertNotIn('warning', self.peakline('plot', 'a.mzML', '--title', 'Проба, 5 µl').stderr)
        self.assertIn("no font has the characters '\u0378'",
                      self.peakline('plot', 'a.mzML', '--title', 'µ\u0378a\u0378').stderr)

    def test_an_ion_keeps_its_colour_at_a_higher_threshold(self):
        self.peakline('simulate', '--mz', '1000:1100', '--ions', 9, '--height', '100:5000', '-o', 'nine.mzML')
        ratios = sorted(float(ion['snr']) for ion in self.rows('deisotope', 'nine.mzML'))

        def fills(snr):
            """The colour of each pattern, by where its outline starts."""
            figure = ET.fromstring(self.peakline('plot', 'nine.mzML', '--size', 1200, '--snr', snr).stdout)
            return {path.get('d').split()[1]: path.get('fill') or path.get('style') for path in figure.iter()
                    if re.search(r'fill-opacity\W+0\.3', str(path.attrib)) and path.get('d').count('L') > 9}
        every, clearest = fills(0), fills(ratios[-4] - 0.1)
        self.assertEqual((len(every), len(clearest)), (len(ratios), 4))
        self.assertLessEqual(clearest.items(), every.items())

    def test_a_bad_file_in_a_batch(self):
        self.write('bad.mzML', '<mzML')
        done = self.peakline('plot', 'bad.mzML', 'a.mzML', '--out-dir', 'out', '--to', 'pdf', status=3)
        self.assertIn('bad.mzML', done.stderr)
        self.assertEqual([path.name for path in (self.folder / 'out').iterdir()], ['a.pdf'])

    def test_refusals(self):
        self.assert_fails('plot', 'a.mzML', '--spectrum', 2, '-o', 'a.svg', saying=['no spectrum 2'])
        self.assert_fails('plot', 'none.mzML', '-o', 'a.svg', saying=['none.mzML'])
        self.assert_fails('plot', 'a.mzML', '--kind', 'map', '-o', 'a.svg', saying=['a.mzML', 'no LC-MS run'])
        self.write('twin.mzML', (self.folder / 'a.mzML').read_bytes())
        for arguments, part in ((['-o', 'a.jpg'], 'svg, pdf or png'), (['--size', '80x'], '--size'),
                                (['--mz', '1200'], 'LOW:HIGH'), (['twin.mzML'], '--out-dir'),
                                (['--size', 1000, '--dpi', 2400, '-o', 'a.png'], 'too many')):
            self.assert_fails('plot', 'a.mzML', *arguments, saying=[part], status=2)
        self.assertIn('--rt has no effect', self.peakline('plot', 'a.mzML', '--rt', '1:2').stderr)

    def test_cairo_is_loaded_only_to_draw(self):
        self.assertNotIn('libcairo', self.peakline('--version', env={'LD_DEBUG': 'files'}).stderr)
        self.assertIn('libcairo', self.peakline('plot', 'a.mzML', env={'LD_DEBUG': 'files'}).stderr)


class Results(Figures):
    def test_a_plate(self):
        plate = write_plate(self, SLOPES)
        text = self.draw(plate)
        self.assertIn('24 spots in 1 tree', text)
        before, after = map(float, re.findall(r'spread (\S+) ppm', text))
        self.assertAlmostEqual(before, 1.4826 * sorted(map(abs, SLOPES.values()))[12], delta=10)
        self.assertAlmostEqual(after, 2, delta=0.5)
        self.peakline('calibrate', plate, '--models', 'models.tsv')
        self.assertEqual(self.draw(plate, '--models', 'models.tsv'), text)
        self.peakline('calibrate', plate, '--method', 'internal', '--models', 'models.tsv')
        self.write('known.tsv', 'mz\n842.5094\n')
        text = self.draw(plate, '--models', 'models.tsv', '--known', 'known.tsv')
        self.assertIn('No spots were aligned', text)
        self.assertIn('1 known mass', text)
        write_plate(self, {'P24': 0})
        self.assert_fails('plot', plate, '--models', 'models.tsv', saying=['models.tsv', 'P24'])

    def test_maps_and_their_alignment(self):
        maps = write_maps(self, (0, 40, 90))
        self.assertIn('200 features of charge 2 Size', self.draw(maps[0]))
        self.assertIn('No features in this range', self.draw(maps[0], '--rt', '5000:'))
        self.peakline('align', *maps, '--reference', maps[1], '--out-dir', 'aligned')
        text = self.draw(*(f'aligned/{name}' for name in maps))
        self.assertIn('late0 late90 late40 (reference)', text)
        self.assertRegex(text, '−40 −20 0 20 40|−50 −40 .* 30 40')

    def test_a_crowded_map_shows_its_strongest_features(self):
        rows = [f'{400 + i % 997}\t2\t{i}\t100\n' for i in range(20000)]
        rows += ['500\t3\t5\t101\n', '600\t1\t5\t99\n']
        self.write('crowd.tsv', 'mz\tcharge\trt\tintensity\n' + ''.join(rows))
        self.assertRegex(self.draw('crowd.tsv'),
                         r'The \d{4} most intense of 20002 features of charge 2 3 Size')

    def test_maps_are_not_taken_for_something_else(self):
        (self.folder / 'maps').mkdir()
        text = (self.folder / write_maps(self, [0])[0]).read_text()
        self.write('maps/a.tsv', text)
        self.assert_fails('plot', 'maps', saying=['maps', 'holds feature maps'], status=2)
        self.assertIn('give --kind map', self.peakline('plot', '-', input=text, status=1).stderr)
        self.assertIn('200 features', self.draw('-', '--kind', 'map', input=text))

    def test_a_run_has_the_features_of_the_command(self):
        self.peakline('simulate', '--instrument', 'orbitrap', '--centroided', '--mz', '500:560',
                      '--charge', '1:9', '--duration', 80, '--ions', 30, '-o', 'run.mzML')
        self.assertIn(f' {len(self.rows("features", "run.mzML"))} features', self.draw('run.mzML'))
        done = self.peakline('plot', '/dev/stdin', '--kind', 'map', status=2,
                             input=(self.folder / 'run.mzML').read_text())
        self.assertIn('from a pipe', done.stderr)

    def test_a_run(self):
        self.write('run.dta2d', '#SEC\tMZ\tINT\n' + ''.join(
            f'{rt}\t{mz}\t{1e4 * share / (1 + (rt - 15) ** 2 / 9)}\n'
            for rt in range(30) for mz, share in ((500.25, 1), (500.75, 0.5), (501.25, 0.15))))
        self.write('found.tsv', 'mz\tcharge\trt\tintensity\n500.25\t2\t15\t1\n900\t2\t15\t1\n')
        text = self.draw('run.dta2d', '--features', 'found.tsv')
        for part in 'TIC', 'Retention time (s)', '1 feature ':
            self.assertIn(part, text)
        self.assert_fails('plot', 'run.dta2d', '--features', 'found.tsv', '--to', 'svg', '-o', 'found.tsv',
                          saying=['may not replace'], status=2)

    def test_a_standard_addition(self):
        for errors in 'constant', 'relative':
            line = write_addition(self, '--errors', errors, '--confidence', 0.9)
            text = self.draw('line.json', '--unit', 'ng/µl')
            self.assertIn(f'Concentration {line["concentration"]:.2f} ng/µl', text)
            self.assertIn(f'90% interval {line["lower"]:.2f} to {line["upper"]:.2f}', text)
        self.write('other.json', '{"spectra": 3}')
        self.assert_fails('plot', 'other.json', saying=['other.json', 'additive'])


if __name__ == '__main__':
    support.main(programs=['pdftotext'])
