"""Small inputs for the tests of the viewer, and the cases that serve and browse them."""
import math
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


def run_points():
    """Time, m/z and intensity of 40 scans: a steady ion at 400, and one at 500.25 that elutes at 120 s."""
    return [(time, mz, intensity) for time in range(100, 140) for mz, intensity in
            [(400.0, 50), (500.25, 10 + round(1000 * math.exp(-(time - 120) ** 2 / 18))), (700.5, 5)]]


def dta2d(points):
    return '#SEC\tMZ\tINT\n' + ''.join(f'{time}\t{mz}\t{intensity}\n' for time, mz, intensity in points)


class ServerCase(support.Case):
    def serve(self, *arguments, status=0, **options):
        server = Server(support.PEAKLINE, *arguments, cwd=self.folder, **options)
        self.addCleanup(lambda: self.assertEqual(server.stop(), status, server.messages))
        return server


class BrowserCase(ServerCase):
    """Every test fails if the page logs a warning or an error."""

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        cls.addClassCleanup(folder.cleanup)
        cls.page = Browser(Path(folder.name))
        cls.addClassCleanup(cls.page.close)

    def tearDown(self):
        self.assertEqual(self.page.console(), [])

    def view(self, name):
        """A field of the address."""
        return self.page.run('return new URLSearchParams(location.hash.slice(1)).get(arguments[0])', name)

    def range(self, name):
        return [float(end) for end in self.view(name).split(':')]

    def selected(self):
        return self.page.texts('tr[aria-selected=true] td')
