"""Reporter ions of real runs, against OpenMS's IsobaricAnalyzer."""
import gzip
import xml.etree.ElementTree as ElementTree

import support
from support.labels import KITS


class RealReporters(support.Case):
    def compare(self, name, kit, least, ours=(), theirs=('-quantification:isotope_correction', 'false')):
        run = self.write('run.mzML', gzip.decompress((support.DATA / 'labelled' / name).read_bytes()))
        self.run_program('IsobaricAnalyzer', '-in', run, '-out', 'peer.consensusXML', '-type', kit + 'plex',
                         '-extraction:select_activation', '', *theirs)
        rows = {row['native_id']: row for row in self.rows('reporters', run, '--reporters', kit, *ours)}
        errors = []
        for element in ElementTree.parse(self.folder / 'peer.consensusXML').iter('consensusElement'):
            time = float(element.find('centroid').get('rt'))
            row = min(rows.values(), key=lambda one: abs(float(one['rt']) - time))
            for channel in element.iter('element'):
                peer, own = float(channel.get('it')), float(row[list(KITS[kit])[int(channel.get('map'))]])
                errors.append(abs(own - peer) / max(peer, own, 1))
        self.assertGreaterEqual(len(errors), least)
        self.assertLess(max(errors), 0.02, sorted(errors)[-9:])

    def test_ms2(self):
        self.compare('tmt_ms2.mzML.gz', 'tmt10', 70)

    def test_ms3(self):
        self.compare('tmt11_ms3.mzML.gz', 'tmt11', 350)

    def test_corrected(self):
        rows = [(0, 0.3 * (i > 1), 6 - 0.4 * i, 0) for i in range(10)]
        sheet = self.write('lot.csv', 'channel,-2,-1,+1,+2\n' + ''.join(
            ','.join(map(str, (name, *row))) + '\n' for name, row in zip(KITS['tmt10'], rows)))
        self.compare('tmt_ms2.mzML.gz', 'tmt10', 70, ['--impurities', sheet],
                     ['-tmt10plex:correction_matrix', *('/'.join(map(str, row)) for row in rows)])

    def test_quantify_sums_the_spectra_of_a_precursor(self):
        stem = support.DATA / 'labelled' / 'tmt11_ms3'
        self.peakline('quantify', f'{stem}.mzML.gz', '--fasta', f'{stem}.fasta', '--reporters', 'tmt11',
                      '--out-dir', '.')
        ions, matches, proteins = (support.table((self.folder / f'{name}.tsv').read_text())
                                   for name in ('ions', 'matches', 'proteins'))
        spectra = {row['spectrum']: row
                   for row in self.rows('reporters', f'{stem}.mzML.gz', '--reporters', 'tmt11')}
        self.assertGreaterEqual(len(proteins), 4)
        for ion in ions:
            own = [spectra[row['spectrum']] for row in matches if row['peptide'] == ion['peptide']]
            for channel in KITS['tmt11']:
                total = sum(float(row[channel]) for row in own)
                self.assertAlmostEqual(float(ion[f'tmt11_ms3_{channel}']) / total, 1, 4)

    def test_a_sheet_names_channels_as_the_vials_do(self):
        stem = support.DATA / 'labelled' / 'tmt_ms2'
        self.write('sheet.csv', 'file,channel\ntmt_ms2,TMT10-126\ntmt_ms2,127_c\ntmt_ms2,131\n')
        command = ('quantify', f'{stem}.mzML.gz', '--fasta', f'{stem}.fasta', '--design', 'sheet.csv',
                   '--out-dir', '.', '--reporters')
        self.peakline(*command, 'tmt10')
        self.assertEqual(list(support.table((self.folder / 'ions.tsv').read_text())[0])[4:],
                         ['tmt_ms2_126', 'tmt_ms2_127C', 'tmt_ms2_131N'])
        self.write('sheet.csv', 'file,channel\ntmt_ms2,127\n')
        self.assert_fails(*command, 'tmt10', saying=["'127' is none of the channels"])


if __name__ == '__main__':
    support.main(shared=True, programs=['IsobaricAnalyzer'])
