"""Small inputs for the tests of the viewer, and the cases that serve and browse them."""
import atexit
import functools
import math
import re
import tempfile
from pathlib import Path

import support
from driving import Browser, Server

PROTON, WATER = 1.007276, 18.010565
RESIDUES = {'P': 97.052764, 'E': 129.042593, 'T': 101.047679, 'I': 113.084064, 'D': 115.026943,
            'K': 128.094963}


def xy(points):
    return 'mz\tintensity\n' + ''.join(f'{mz:.5f}\t{intensity:g}\n' for mz, intensity in points)


def mgf(title, precursor, points):
    peaks = ''.join(f'{mz:.5f} {intensity}\n' for mz, intensity in sorted(points))
    return f'BEGIN IONS\nTITLE={title}\nPEPMASS={precursor}\nCHARGE=2+\nRTINSECONDS=60\n{peaks}END IONS\n'


def run_points(apex=120):
    """Time, m/z and intensity of 40 scans: a steady ion at 400, and one at 500.25 that elutes at `apex`."""
    return [(time, mz, intensity) for time in range(100, 140) for mz, intensity in
            [(400.0, 50), (500.25, 10 + round(1000 * math.exp(-(time - apex) ** 2 / 18))), (700.5, 5)]]


def dta2d(points):
    return '#SEC\tMZ\tINT\n' + ''.join(f'{time}\t{mz}\t{intensity}\n' for time, mz, intensity in points)


class ServerCase(support.Case):
    def serve(self, *arguments, status=0, **options):
        server = Server(support.PEAKLINE, *arguments, cwd=self.folder, **options)
        self.addCleanup(lambda: self.assertEqual(server.stop(), status, server.messages))
        return server


@functools.cache
def shared_browser(kind):
    folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    atexit.register(folder.cleanup)
    browser = kind(Path(folder.name))
    atexit.register(browser.close)
    return browser


class BrowserCase(ServerCase):
    """Every test fails if the page logs a warning or an error."""
    browser = Browser

    @classmethod
    def setUpClass(cls):
        cls.page = shared_browser(cls.browser)

    def tearDown(self):
        self.assertEqual(self.page.console(), [])

    def view(self, name):
        """A field of the address."""
        return self.page.run('return new URLSearchParams(location.hash.slice(1)).get(arguments[0])', name)

    def range(self, name):
        return [float(end) for end in self.view(name).split(':')]

    def title(self, pane):
        return self.page.texts(f'#{pane} .title')[0]

    def column(self, number):
        """The rows in sight, from column 1 on."""
        return self.page.texts(f'tr[data-row] td:nth-child({number})')

    def saved_rows(self, selector):
        return support.table(self.page.download(selector).decode())

    def lines(self, selector):
        """The corners of each path, in pixels."""
        return [[(float(x), float(y)) for x, y in re.findall(r'[ML]([-\d.]+),([-\d.]+)', path)]
                for path in self.page.attributes(selector, 'd')]

    def selected(self):
        return self.page.texts('tr[aria-selected=true] td')
