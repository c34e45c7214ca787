"""The figure and the report of deconvolve, judged by what a reader would find in them."""
import itertools
import math
import random

import support
from support.figures import Report, pdf_text, pdf_words

PROTON = 1.007276
# The mass, height and commonest charge of a protein, of its form with a hexose, and of a heavier one.
MOLECULES = ((30000.0, 4000, 24), (30162.14, 1500, 24), (47000.0, 600, 31))


def write_series(case):
    draw = random.Random(1)
    points = [draw.gauss(20, 3) for _ in range(24000)]
    for (mass, height, top), step in itertools.product(MOLECULES, range(-5, 6)):
        centre = (mass / (top + step) + PROTON - 900) / 0.05
        for i in range(int(centre) - 40, int(centre) + 40):
            points[i] += height * math.exp(-step ** 2 / 12 - ((i - centre) / 7) ** 2 / 2)
    text = ''.join(f'{900 + 0.05 * i:.2f} {y:.1f}\n' for i, y in enumerate(points))
    return case.write('series.txt', text).name


class Figure(support.Case):
    def draw(self, *arguments):
        done = self.peakline('plot', *arguments, '--fit', 'molecules', '-o', 'figure.pdf')
        self.words = pdf_words(self, 'figure.pdf')
        self.text = pdf_text(self, 'figure.pdf')
        return done.stderr

    def middle(self, text):
        """Of the lowest word that says this."""
        _, left, _, right, _ = max((word for word in self.words if word[0] == text), key=lambda word: word[2])
        return (left + right) / 2

    def assert_labelled(self, mass):
        self.assertTrue(any('.' in word and abs(float(word) - mass) < 0.5 for word, *_ in self.words
                            if word.replace('.', '').isdigit()), self.text)

    def test_charges_stand_at_their_mz_and_masses_are_named(self):
        self.draw(write_series(self))
        for mass, _, _ in MOLECULES:
            self.assert_labelled(mass)
        for part in 'M+Hex', 'Average masses', 'Mass (Da)', 'm/z':
            self.assertIn(part, self.text)
        per_mz = (self.middle('1400') - self.middle('1200')) / 200
        expected = self.middle('1200') + per_mz * (30000 / 24 + PROTON - 1200)
        self.assertAlmostEqual(self.middle('24+'), expected, delta=1)

    def test_no_words_collide_at_any_size(self):
        for size in '180', '85', '50':
            self.draw(write_series(self), '--size', size)
            for a, b in itertools.combinations(self.words, 2):
                overlap = min(min(a[3], b[3]) - max(a[1], b[1]), min(a[4], b[4]) - max(a[2], b[2]))
                self.assertLess(overlap, 1, (size, a, b))

    def test_the_ranges_can_be_given(self):
        message = self.draw(write_series(self), '--mass', '40000:50000', '--mz', '1450:1600')
        self.assertIn('1 molecule', message)
        self.assert_labelled(47000)
        self.assertIn('31+', self.text)
        self.assertNotIn('24+', self.text)
        self.assertNotIn('35+', self.text)

    def test_noise_has_no_empty_panel(self):
        self.peakline('simulate', '--instrument', 'quadrupole', '--ions', 0, '-o', 'noise.mzML')
        self.assertIn('0 molecules', self.draw('noise.mzML'))
        self.assertIn('No molecules found', self.text)
        self.assertNotIn('Mass', self.text)

    def test_a_time_range_shows_the_molecules_that_deconvolve_lists(self):
        self.peakline('simulate', '--instrument', 'orbitrap', '--duration', 30, '--ions', 3,
                      '--mz', '500:700', '--charge', '2:3', '-o', 'run.mzML')
        rows = self.rows('deconvolve', 'run.mzML', '--rt', '5.5:25.5')
        self.assertIn(f'the sum of 20 scans, which has {len(rows)} molecule',
                      self.draw('run.mzML', '--rt', '5.5:25.5'))
        self.assert_labelled(float(max(rows, key=lambda row: float(row['intensity']))['mass']))
        for options, words, status in ((('--rt', '100:200'), 'no spectrum of MS level 1 within --rt', 1),
                                       (('--rt', '1:9', '--spectrum', '2'), 'not both', 2),
                                       (('--mass', '500'), 'is one value', 2)):
            self.assert_fails('plot', 'run.mzML', '--fit', 'molecules', *options, '-o', 'x.svg',
                              saying=[words], status=status)

    def test_idle_options_are_named(self):
        self.assertIn('--snr has no effect', self.draw(write_series(self), '--snr', 5))
        done = self.peakline('plot', 'series.txt', '--fit', 'none', '--mass', '1:9', '-o', 'x.svg')
        self.assertIn('--mass has no effect', done.stderr)


class Page(support.Case):
    def test_it_has_the_table_and_a_close_up_of_each_family(self):
        name = '<b>&"x.txt'
        (self.folder / write_series(self)).rename(self.folder / name)
        report = Report(self.peakline('report', name, '--fit', 'molecules').stdout)
        self.assertIn(name, report.text)
        self.assertEqual(list(report.root.iter('b')), [])
        self.assertEqual(len(report.figures), 3)
        rows = report.table('Form')
        self.assertEqual([row['Form'] for row in rows], ['M', 'M+Hex', ''])
        self.assertEqual(rows[0]['Charges'], '19\u201329')
        self.assertEqual(rows[1]['M (Da)'], rows[0]['Average mass (Da)'])
        for row, (mass, _, _) in zip(rows, MOLECULES):
            self.assertAlmostEqual(float(row['Average mass (Da)']), mass, delta=0.5)


if __name__ == '__main__':
    support.main(programs=['pdftotext'])
