"""Other programs read the mzML that pick writes."""
import sys

import support

COUNT_PEAKS = "import pymzml; print(sum(len(s.peaks('raw')) for s in pymzml.run.Reader('out.mzML')))"


class Peers(support.Case):
    def test_they_find_the_same_centroids(self):
        self.peakline('simulate', '--instrument', 'trap', '--spectra', 2, '-o', 'in.mzML')
        self.peakline('pick', 'in.mzML', '-o', 'out.mzML')
        peaks = len(self.rows('pick', 'in.mzML'))
        offline = {'OPENMS_DISABLE_UPDATE_CHECK': 'ON'}
        report = self.run_program('FileInfo', '-in', 'out.mzML', env=offline).stdout
        self.assertRegex(report, rf'(?i)number of peaks: {peaks}\b')
        self.assertIn('Centroid (Centroid)', report)
        self.run_program('msconvert', 'out.mzML', '--mzXML', '--outfile', 'again.mzXML')
        self.assertEqual(len(self.rows('convert', 'again.mzXML')), peaks)
        self.assertEqual(self.run_program(sys.executable, '-c', COUNT_PEAKS).stdout.split()[-1], str(peaks))


if __name__ == '__main__':
    support.main(programs=['FileInfo', 'msconvert'])
