"""Other programs read the mzML that pick writes."""
import importlib.util
import sys
import unittest

import support

COUNT_PEAKS = "import pymzml; print(sum(len(s.peaks('raw')) for s in pymzml.run.Reader('out.mzML')))"


class Peers(support.Case):
    def pick(self):
        self.peakline('simulate', '--instrument', 'trap', '--spectra', 2, '-o', 'in.mzML')
        self.peakline('pick', 'in.mzML', '-o', 'out.mzML')
        return len(self.rows('pick', 'in.mzML'))

    def test_they_find_the_same_centroids(self):
        peaks = self.pick()
        offline = {'OPENMS_DISABLE_UPDATE_CHECK': 'ON'}
        report = self.run_program('FileInfo', '-in', 'out.mzML', env=offline).stdout
        self.assertRegex(report, rf'(?i)number of peaks: {peaks}\b')
        self.assertIn('Centroid (Centroid)', report)
        self.run_program('msconvert', 'out.mzML', '--mzXML', '--outfile', 'again.mzXML')
        self.assertEqual(len(self.rows('convert', 'again.mzXML')), peaks)

    @unittest.skipUnless(importlib.util.find_spec('pymzml'), 'needs pymzML')
    def test_pymzml(self):
        peaks = self.pick()
        self.assertEqual(self.run_program(sys.executable, '-c', COUNT_PEAKS).stdout.split()[-1], str(peaks))


if __name__ == '__main__':
    support.main(programs=['FileInfo', 'msconvert'])
