"""Reports on real measurements, and how a browser lays them out."""
import support
from driving import PROGRAMS
from samples import BrowserCase
from support.figures import Report

RUNS = [support.DATA / 'lcms' / f'BSA{number}.mzML.gz' for number in (1, 2, 3)]
FASTA = support.DATA / 'proteins' / 'standards_and_sorangium.fasta.gz'


class RealReports(BrowserCase):
    def assert_reads_on_a_phone(self, name):
        frame = self.write('frame.html', '<iframe style="width: 400px; border: 0"></iframe>')
        self.page.call('/url', url=frame.as_uri())
        text = (self.folder / name).read_text()
        page, screen, scales = self.page.call('/execute/async', args=[text], script='''
            const [text, done] = arguments, frame = document.querySelector('iframe');
            frame.onload = () => {
                const {documentElement: root, images} = frame.contentDocument;
                done([root.scrollWidth, root.clientWidth, [...images].map(i => i.width / i.naturalWidth)]);
            };
            frame.srcdoc = text;''')
        self.assertLessEqual(page, screen)
        self.assertGreater(min(scales), 0.95)

    def test_the_groups_of_three_runs_are_those_of_their_search(self):
        self.peakline('search', *RUNS, '--fasta', FASTA, '-o', 'all.mzid', '--protein-table', 'groups.tsv')
        groups = support.table((self.folder / 'groups.tsv').read_text())
        accepted = {row['proteins'].replace(';', '; '): float(row['q_value']) for row in groups
                    if row['decoy'] == '0' and float(row['q_value']) <= 0.01}
        page = Report(self.peakline('report', 'all.mzid').stdout)
        listed = {row['Protein']: float(row['q-value'].replace('< ', '')) for row in page.table('Protein')}
        self.assertEqual(listed.keys(), accepted.keys())
        for members, q_value in accepted.items():
            self.assertAlmostEqual(listed[members], q_value, delta=1e-4)
        self.assertNotIn('SORC5', page.text)

        done = self.peakline('report', RUNS[0], '--ids', 'all.mzid', '--fasta', FASTA, '-o', 'run.html')
        self.assertNotIn('warning', done.stderr)
        self.assert_reads_on_a_phone('run.html')
        (self.folder / 'BSA1.mzML.gz').write_bytes(RUNS[1].read_bytes())
        self.assertIn('all.mzid: it does not fit', self.peakline('report', 'BSA1.mzML.gz', 'all.mzid').stderr)

    def test_an_xcalibur_export_has_the_level_of_its_header(self):
        self.peakline('report', support.DATA / 'spectra' / 'ubiquitin_etd.txt', '-o', 'spectrum.html')
        self.assertIn('number 0, MS2', Report((self.folder / 'spectrum.html').read_text()).text)
        self.assert_reads_on_a_phone('spectrum.html')


if __name__ == '__main__':
    support.main(shared=True, programs=PROGRAMS)
