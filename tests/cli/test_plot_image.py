"""Ion images, read back from the picture that the figure embeds."""
import math
import random
import re

import support
from support import images, spectra
from support.figures import pdf_text

AXIS = [500 + 0.01 * i for i in range(1500)]
FWHM = 0.1
# A ramp along x at m/z 503, with one pixel missing, and one along y at m/z 503.5.
PLACES = [(x, y) for y in range(1, 4) for x in range(11, 17) if (x, y) != (12, 1)]


def peaks_at(x, y):
    return [(503, 100 * (x - 11)), (503.5, 300 * y), (506, 500), (509, 800), (512, 400)]


def profile(peaks):
    return [sum(height * math.exp(-math.log(16) * ((mz - at) / FWHM) ** 2) for at, height in peaks)
            for mz in AXIS]


class Images(support.Case):
    def store(self, pixels, size='', kind=spectra.PROFILE):
        xml, ibd = images.image(pixels)
        xml = xml.replace('<scanList', spectra.term(kind) + '<scanList')
        settings = f'<scanSettingsList><scanSettings id="s">{size}</scanSettings></scanSettingsList>'
        self.write('a.imzML', xml.replace('<run ', settings + '<run ', 1))
        (self.folder / 'a.ibd').write_bytes(ibd)

    def ramps(self, size=''):
        self.store([(place, AXIS, profile(peaks_at(*place))) for place in PLACES], size)

    def draw(self, *options):
        """The text, and for each panel its height over its width and the green of its 3 rows of 6 pixels."""
        self.peakline('plot', 'a.imzML', *options, '-o', 'figure.pdf')
        for old in self.folder.glob('*.ppm'):
            old.unlink()
        self.run_program('pdfimages', 'figure.pdf', 'panel')
        listed = self.run_program('pdfimages', '-list', 'figure.pdf').stdout.splitlines()[2:]
        panels = []
        for path, line in zip(sorted(self.folder.glob('*.ppm')), listed, strict=True):
            _, size, _, data = path.read_bytes().split(b'\n', 3)
            width, height = map(int, size.split())
            across, down = map(int, line.split()[-4:-2])
            panels.append((height / down / (width / across),
                           [[data[3 * (height * y // 3 * width + width * x // 6) + 1] for x in range(6)]
                            for y in range(3)]))
        return pdf_text(self, 'figure.pdf'), panels

    def assert_ramps(self, along_x, along_y):
        self.assertEqual((along_x[0][1], along_y[0][1]), (255, 255))
        self.assertEqual(along_x[1], along_x[2])
        self.assertEqual(along_x[1], sorted(set(along_x[1])))
        self.assertLess(along_x[1][0], 5)
        self.assertEqual([len(set(row)) for row in along_y[1:]], [1, 1])
        self.assertTrue(along_y[0][0] < along_y[1][0] < along_y[2][0] < 255)

    def test_each_ion_shows_its_own_pattern_within_one_peak_width(self):
        self.ramps()
        text, ((aspect, along_x), (_, along_y)) = self.draw('--ion', '503, 503.5')
        self.assert_ramps(along_x, along_y)
        self.assertAlmostEqual(aspect, 3 / 6, delta=0.01)
        self.assertAlmostEqual(float(re.search(r'503\.5 ± ([\d.]+)', text)[1]), FWHM, delta=0.01)
        self.assertEqual(self.draw('--mz', 503)[1][0][1], along_x)
        self.assertNotEqual(self.draw('--ion', 503, '--tol', '0.8Da')[1][0][1], along_x)

    def test_centroids_are_taken_within_their_scatter(self):
        rng = random.Random(1)
        self.store([(place, [mz * (1 + rng.gauss(0, 15e-6)) for mz, _ in peaks_at(*place)],
                     [height for _, height in peaks_at(*place)]) for place in PLACES], kind=spectra.CENTROID)
        self.assert_ramps(*(green for _, green in self.draw('--ion', '503,503.5')[1]))

    def test_the_pixel_size_gives_the_aspect_and_a_scale_bar(self):
        self.ramps(images.imaging(1000046, 50) + images.imaging(1000047, 150))
        text, ((aspect, _),) = self.draw('--ion', 503)
        self.assertAlmostEqual(aspect, 3 * 150 / (6 * 50), delta=0.03)
        self.assertIn('100 µm', text.replace('μ', 'µ'))

    def test_the_total_and_normalising_by_it(self):
        self.store([(place, AXIS, profile([(503, 10 * place[0]), (509, 30 * place[0])])) for place in PLACES])
        text, ((_, total),) = self.draw('--kind', 'image')
        self.assertIn('Total ion current', text)
        self.assertEqual(total[1], sorted(set(total[1])))
        self.assertEqual(len(set(self.draw('--ion', 503, '--normalise', 'total')[1][0][1][1])), 1)

    def test_layers_are_kept_apart(self):
        self.store([((*place, z), AXIS, profile(peaks_at(*place) if z == 2 else [(503, 900)]))
                    for z in (1, 2) for place in PLACES])
        self.assertIn('left out 17 spectra',
                      self.peakline('plot', 'a.imzML', '--ion', 503, '-o', 'a.svg').stderr)
        self.assert_ramps(*(green for _, green in self.draw('--ion', '503,503.5', '--layer', 2)[1]))

    def test_what_cannot_be_drawn_is_said(self):
        self.ramps()
        self.assertIn('no pixel has signal',
                      self.peakline('plot', 'a.imzML', '--ion', 900, '-o', 'a.svg').stderr)
        self.assert_fails('plot', 'a.imzML', '--ion', '503,x', saying=['not a list of m/z'], status=2)
        self.assert_fails('plot', self.write('b.txt', '500 1\n501 2\n'), '--ion', 503,
                          saying=['b.txt', 'pixel'])
        self.store([((1, 1), [500], [1]), ((2000000000, 5), [500], [1])])
        self.assert_fails('plot', 'a.imzML', '--ion', 500, saying=['too many to draw'])


if __name__ == '__main__':
    support.main(programs=['pdftotext', 'pdfimages'])
