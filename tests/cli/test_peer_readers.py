"""Other programs read our files with the same numbers."""
import importlib.util
import re
import unittest
import warnings

import support
from support.spectra import INTENSITY, MZ, arrays, elements, points, random_run


class Peers(support.Case):
    def ours(self, name, *options):
        """Writes a file, and gives the points that we read from it."""
        self.peakline('convert', self.write('in.mzML', random_run(1, levels=[2])[0]), '-o', name, *options)
        return points(self.rows('convert', name))

    def assert_close(self, found, expected, tolerance):
        for theirs, ours in zip(found, expected, strict=True):
            for a, b in zip(theirs, ours):
                self.assertAlmostEqual(a, b, delta=tolerance * b)

    def test_msconvert(self):
        for name, compression in ('a.mzML', 'zlib'), ('a.mzML', 'numpress'), ('a.mzXML', 'zlib'), ('a.mgf',
                                                                                                   'none'):
            expected = self.ours(name, '--compression', compression)
            self.run_program('msconvert', name, '--64', '--outfile', 'theirs.mzML')
            found = [(index, *point)
                     for index, one in enumerate(map(arrays, elements(self.folder / 'theirs.mzML')))
                     for point in zip(one[MZ], one[INTENSITY])]
            self.assert_close(found, expected, 1e-8)

    def test_fileinfo(self):
        for name in 'a.mzML', 'a.mzXML', 'a.mzData':
            expected = self.ours(name)
            report = self.run_program('FileInfo', '-in', name,
                                      env={'OPENMS_DISABLE_UPDATE_CHECK': 'ON'}).stdout
            self.assertRegex(report, rf'(?i)number of peaks: {len(expected)}\n')
            self.assertRegex(report, r'(?i)number of spectra: 6\n')
            masses = [mz for _, mz, _ in expected]
            self.assertEqual(re.search(r'mass-to-charge: (\S+) \.\. (\S+)', report).groups(),
                             (f'{min(masses):.2f}', f'{max(masses):.2f}'))

    @unittest.skipUnless(importlib.util.find_spec('pymzml'), 'needs pymzML')
    def test_pymzml(self):
        warnings.simplefilter('ignore')
        expected = self.ours('a.mzML')
        reader = importlib.import_module('pymzml').run.Reader(str(self.folder / 'a.mzML'))
        self.assert_close([(index, *point) for index, one in enumerate(reader)
                           for point in zip(one.mz, one.i)],
                          expected, 0)
        self.assertEqual(list(reader[3].mz), [mz for index, mz, _ in expected if index == 2])


if __name__ == '__main__':
    support.main(programs=['msconvert', 'FileInfo'])
