"""Ion images in the viewer: they are sums of the file's points, and clicks lead to the right ones."""
import array
import math

import support
from driving import PROGRAMS
from samples import BrowserCase, ServerCase
from support import images, spectra

AXIS = [500 + 0.02 * i for i in range(500)]
PLACES = [(x, y) for y in range(1, 4) for x in range(11, 15) if (x, y) != (12, 1)]


def peaks_at(x, y, z=1):
    return [(503, 100 * (x - 10) * z), (505, 300 * y), (507, 50), (509, 80)]


def profile(peaks):
    return [sum(height * 16 ** -((mz - at) / 0.1) ** 2 for at, height in peaks) for mz in AXIS]


def store(case, pixels, kind=spectra.PROFILE):
    xml, ibd = images.image(pixels, kinds='dd')
    size = images.imaging(1000046, 50) + images.imaging(1000047, 100)
    settings = f'<scanSettingsList><scanSettings id="s">{size}</scanSettings></scanSettingsList>'
    case.write('a.ibd', ibd)
    return case.write('a.imzML', xml.replace('<scanList', spectra.term(kind) + '<scanList')
                      .replace('<run ', settings + '<run ', 1)).name


class Answers(ServerCase):
    def image(self, server, **query):
        body = server.get('image', **query)
        return list(array.array('d', body[:80])), list(array.array('f', body[80:]))

    def test_profiles(self):
        server = self.serve(store(self, [(place, AXIS, profile(peaks_at(*place))) for place in PLACES]))
        server.read_all()
        header, values = self.image(server, xic=503)
        self.assertEqual(header[:6], [4, 3, 11, 1, 50, 100])
        self.assertAlmostEqual(header[7] - 503, 0.1, delta=0.01)
        self.assertTrue(math.isnan(values[1]))
        shares = self.image(server, xic=505, reach='0.5Da', normalise='total')[1]
        for x, y in PLACES:
            inside = sum(height for mz, height in zip(AXIS, profile(peaks_at(x, y)))
                         if header[6] <= mz <= header[7])
            self.assertAlmostEqual(values[4 * (y - 1) + x - 11], inside, places=2)
            self.assertAlmostEqual(shares[4 * (y - 1) + x - 11],
                                   100 * 300 * y / sum(height for _, height in peaks_at(x, y)), places=2)
        mean = server.ask('mean-spectrum', columns=0)['signal']['y']
        for found, column in zip(mean, zip(*(profile(peaks_at(*place)) for place in PLACES)), strict=True):
            self.assertAlmostEqual(found, sum(column) / len(PLACES), places=4)

    def test_the_mean_of_centroids_joins_those_that_scatter(self):
        server = self.serve(store(self, [((x, y), [mz * (1 + 2e-6 * (x - 12)) for mz, _ in peaks_at(x, y)],
                                          [height for _, height in peaks_at(x, y)]) for x, y in PLACES],
                                  spectra.CENTROID))
        server.read_all()
        mean = server.ask('mean-spectrum', columns=0)['signal']
        self.assertEqual([round(mz, 2) for mz in mean['x']], [503, 505, 507, 509])
        self.assertAlmostEqual(mean['y'][1], sum(300 * y for _, y in PLACES) / len(PLACES), places=4)
        self.assertEqual(self.image(server, xic=mean['x'][0])[1][4:8], [100, 200, 300, 400])


class Page(BrowserCase):
    def pixels(self):
        return {(int(row['x']), int(row['y'])): float(row['intensity'])
                for row in self.saved_rows('#image [data-export=tsv]')}

    def test_an_ion_is_chosen_in_the_mean_and_a_pixel_in_the_image(self):
        page = self.page
        page.open(self.serve(store(self, [((*place, z), AXIS, profile(peaks_at(*place, z)))
                                          for z in (1, 2) for place in PLACES])).address + '#mz=502:506')
        self.assertIn('Total ion current · layer 1', self.title('image'))
        left, top, right, bottom = page.boxes('#image .frame')[0]
        self.assertAlmostEqual((bottom - top) / (right - left), 300 / 200, delta=0.03)
        self.assertEqual(page.texts('#image .scale'), ['50 µm'])

        page.click('#mean .x .domain', (0.753, -5))
        self.assertEqual(self.view('xic'), '505')
        pixels = self.pixels()
        self.assertEqual(sorted(pixels), sorted(PLACES))
        self.assertAlmostEqual(pixels[14, 3] / pixels[11, 1], 3, places=4)

        page.click('#image .frame', (0.6, 0.5))
        self.assertIn('x 13, y 2', self.title('spectrum'))
        page.enter('#image-mz', '503')
        page.enter('#image-tolerance', '0.3 Da')
        self.assertIn('m/z 503 ± 0.3', self.title('image'))
        first = self.pixels()
        page.choose('#plane', len(PLACES))
        self.assertAlmostEqual(self.pixels()[13, 2] / first[13, 2], 2, places=4)
        self.assertIn(b'data:image/png', page.download('#image [data-export=svg]'))
        page.enter('#image-mz', '900')
        self.assertEqual(page.texts('#image .message'), ['No signal'])


if __name__ == '__main__':
    support.main(programs=PROGRAMS)
