"""Files from many converters, against the figures of independent readers."""
import json
import math

import support
from support.spectra import INTENSITY, MZ, arrays, elements

FORMATS = support.DATA / 'formats'


class RealFiles(support.Case):
    def spectra(self, path):
        self.peakline('convert', path, '-o', 'out.mzML', '--compression', 'none')
        return [arrays(one) for one in elements(self.folder / 'out.mzML')]

    def test_expected_figures(self):
        for row in support.table((FORMATS / 'expected.tsv').read_text()):
            with self.subTest(row['file']):
                facts = json.loads(self.peakline('info', '--json', FORMATS / row['file']).stdout)
                self.assertEqual((facts['spectra'], facts['points']),
                                 (int(row['spectra']), int(row['points'])))
                self.assertEqual(facts['mislabelled'], 0)
                cells = self.peakline('convert', FORMATS / row['file']).stdout.split()
                for first, key in (4, 'mz_sum'), (5, 'intensity_sum'):
                    self.assertTrue(math.isclose(sum(map(float, cells[first::3])), float(row[key]),
                                                 rel_tol=1e-7))

    def test_files_without_spectra(self):
        self.assert_fails('info', FORMATS / 'netcdf/agilent-hplc.cdf', saying=['holds no mass spectra'])
        facts = json.loads(self.peakline('info', '--json', FORMATS / 'mzml/chromatograms.mzML').stdout)
        self.assertEqual((facts['spectra'], facts['chromatograms']), (0, 106))

    def test_text_exports(self):
        for name, count in ('ciphergen.csv', 1), ('groel.txt', 1), ('map.dta2d', 9), ('sequest.dta', 1):
            path = FORMATS / 'text' / name
            rows = [line for line in path.read_text().splitlines()
                    if line[:1].isdigit() and 'RAW' not in line]
            facts = json.loads(self.peakline('info', '--json', path).stdout)
            self.assertEqual((facts['spectra'], facts['points']), (count, len(rows) - name.endswith('.dta')))

    def test_bruker_masses_are_the_vendors(self):
        # The exports hold 32-bit floats, which round by up to 0.06 ppm; the mzXML leaves out zeros.
        for folder, export, ppm in ('lift', 'lift.vendor.mzML', 0.1), ('hpc', 'hpc.vendor.mzXML', 0.2):
            for pair in zip(*(self.spectra(FORMATS / 'bruker' / name) for name in (folder, export)),
                            strict=True):
                ours, theirs = ([point for point in zip(one[MZ], one[INTENSITY]) if point[1]] for one in pair)
                self.assertEqual([point[1] for point in ours], [point[1] for point in theirs])
                self.assertLess(max(abs(a[0] / b[0] - 1) for a, b in zip(ours, theirs)), ppm * 1e-6)


if __name__ == '__main__':
    support.main(shared=True)
