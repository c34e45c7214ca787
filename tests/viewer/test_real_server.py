"""The viewer's server on files that other programs wrote."""
import support
from samples import ServerCase


class RealFiles(ServerCase):
    def test_spectra_in_any_order_add_up_to_what_other_readers_find(self):
        formats = support.DATA / 'formats'
        rows = [row for row in support.table((formats / 'expected.tsv').read_text()) if int(row['spectra'])]
        server = self.serve(*(formats / row['file'] for row in rows))
        for file, row in enumerate(rows):
            with self.subTest(row['file']):
                scans = server.read_all(file)['scans']
                self.assertEqual(len(scans), int(row['spectra']))
                self.assertEqual(sum(scan['points'] for scan in scans), int(row['points']))
                total = float(row['intensity_sum'])
                self.assertAlmostEqual(sum(scan['total'] for scan in scans), total, delta=1e-5 * total)
                for scan in scans[-1], scans[0], scans[len(scans) // 2]:
                    signal = server.ask('spectrum', file=file, scan=scan['index'], columns=0)['signal']
                    self.assertAlmostEqual(sum(signal['y']), scan['total'], delta=1e-6 * scan['total'])

    def test_two_analysers_are_traced_apart(self):
        server = self.serve(support.DATA / 'spectra' / 'peptides_ltqft.mzML')
        run = server.read_all()
        self.assertEqual(run['channels'], ['MS1, positive, analyser 1', 'MS1, positive, analyser 2'])
        surveys = [scan['rt'] for scan in run['scans'] if scan['level'] == 1]
        for channel in range(2):
            self.assertEqual(server.ask('chromatogram', channel=channel)['x'], surveys[channel::2])
        self.assertGreater(server.ask('chromatogram', trace='extracted', xic=810.415)['y'][0], 1e6)

    def test_stored_chromatograms_are_listed_and_drawn(self):
        server = self.serve(support.DATA / 'formats' / 'mzml' / 'chromatograms.mzML')
        self.assertEqual(len(server.read_all()['chromatograms']), 106)
        self.assertGreater(max(server.ask('chromatogram', trace='stored', stored=105)['y']), 0)


if __name__ == '__main__':
    support.main(shared=True)
