"""The page, on real measurements."""
import itertools
import struct
import xml.etree.ElementTree as xml

import support
from driving import PROGRAMS
from samples import BrowserCase

MYOGLOBIN = support.DATA / 'spectra' / 'myoglobin_maldi.tsv'


class RealPage(BrowserCase):
    def assert_labels_apart(self, least):
        boxes = self.page.boxes('#spectrum .labels text')
        self.assertGreaterEqual(len(boxes), least)
        for a, b in itertools.combinations(boxes, 2):
            self.assertFalse(a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3], (a, b))

    def test_myoglobin_is_deisotoped_zoomed_and_exported(self):
        page = self.page
        server = self.serve(MYOGLOBIN)
        page.open(server.address)
        self.assertIn('1606.88', page.texts('#spectrum .labels text'))
        page.click('[data-fit=deisotope]')
        self.assert_labels_apart(8)
        every_ion = len(page.texts('#spectrum .part'))
        page.enter('#snr', '20')
        self.assertLess(len(page.texts('#spectrum .part')), every_ion / 2)

        page.open(server.address + '#fit=deisotope&mz=1359:1367')
        labels = page.texts('#spectrum .labels text')
        self.assertLessEqual({'1360.7', '1361.7'}, {text[:6] for text in labels})
        self.assertEqual(len(page.texts('#spectrum :is(.sum, .residual, .baseline)')), 3)
        page.click('#spectrum .labels text', (0.5, 1.5))
        self.assertEqual(self.selected()[0][:6], '1360.7')
        rows = support.table(page.download('#spectrum [data-export=tsv]').decode())
        measured = [line.split() for line in MYOGLOBIN.read_text().splitlines()[1:]]
        self.assertEqual([float(row['intensity']) for row in rows],
                         [float(intensity) for mz, intensity in measured if 1359 <= float(mz) <= 1367])
        for row in rows:
            self.assertAlmostEqual(float(row['fit']) + float(row['residual']), float(row['intensity']), 3)
        picture = xml.fromstring(page.download('#spectrum [data-export=svg]'))
        self.assertIn('m/z', picture.itertext())
        png = page.download('#spectrum [data-export=png]')
        self.assertEqual(struct.unpack('>x3s12xI', png[:20]), (b'PNG', 3 * int(picture.get('width'))))

    def test_a_pattern_that_the_edge_cuts_is_filled_down_to_the_baseline(self):
        self.page.open(self.serve(MYOGLOBIN).address + '#mz=1360.77:1365&fit=deisotope')
        self.assertEqual([text[:6] for text in self.page.texts('#spectrum .labels text')], ['1361.7'])
        [baseline], cut = self.lines('#spectrum .baseline'), self.lines('#spectrum .area')[0]
        self.assertLess(cut[0][1], baseline[0][1] - 200)
        self.assertEqual(cut[-1], baseline[0])
        self.assertEqual(set(self.page.attributes('#spectrum .part', 'fill')), {'none'})

    def test_thresholds_are_kept_saved_and_change_no_colour(self):
        page = self.page

        def colours():
            labels = '#spectrum .labels text'
            return dict(zip(page.texts(labels), page.attributes(labels, 'fill')))

        def masses(rows):
            return [round(float(row['mass']), 3) for row in rows]

        page.open(self.serve(MYOGLOBIN).address + '#fit=deisotope')
        before = colours()
        page.enter('#snr', '50', ending='')
        self.assertEqual(masses(self.saved_rows('#table-export')),
                         masses(self.rows('deisotope', MYOGLOBIN, '--snr', 50)))
        self.assertEqual(page.saved_name, 'myoglobin_maldi-ions.tsv')
        kept = {text: colour for text, colour in colours().items() if text in before}
        self.assertGreater(len(kept), 5)
        self.assertLessEqual(kept.items(), before.items())
        page.click('[data-fit=none]')
        page.click('[data-fit=deisotope]')
        self.assertEqual(page.value('#snr'), '50')
        page.enter('#snr', '1e8')
        self.assertRegex(page.download('#table-export').decode(), '^mz\tcharge\t.*\tq_value\t.*\n$')
        page.enter('#snr', '7')
        page.back()
        self.assertEqual(page.value('#snr'), '100000000')

    def test_the_model_the_adduct_and_the_q_value_are_those_of_the_command(self):
        page = self.page
        glycans = min((support.DATA / 'other_analytes' / 'glycans').iterdir())
        page.open(self.serve(glycans).address + '#fit=deisotope&model=glycan&q=0.01')
        self.assertTrue(page.call('/execute/async', args=[], script="""const done = arguments[0];
            const menu = document.querySelector('#adduct');
            menu.value = 'Na';
            menu.dispatchEvent(new Event('change'));
            requestAnimationFrame(() => done(document.querySelectorAll('[aria-busy=true]').length === 2))"""))
        expected = self.rows('deisotope', glycans, '--model', 'glycan', '--adduct', 'Na', '--q-value', 0.01)
        self.assertEqual(*([(round(float(row['mass']), 2), round(float(row['q_value']), 5)) for row in rows]
                           for rows in (self.saved_rows('#table-export'), expected)))
        self.assertEqual(page.texts('#spectrum .key text')[0],
                         f'{len(expected)} ions at q ≤ 0.01 · glycan model · Na adducts')

    def test_an_unresolved_ion_shows_its_average_mass(self):
        page = self.page
        page.open(self.serve(support.DATA / 'intact' / 'calmodulin.jdx.gz').address + '#fit=deisotope')
        self.assertIn(16986, [round(float(text or 0) / 2) * 2 for text in self.column(3)])
        self.assertLess(page.boxes('[data-sort=average_mass]')[0][2], page.boxes('#table')[0][2])

    def test_a_peptide_opens_its_scan_with_the_fragments(self):
        page = self.page
        self.write('ids.tsv', 'spectrum\tpeptide\tcharge\tscore\tmz\trt\n'
                              '0\tYIC[Carbamidomethyl]DNQDTISSK\t2\t9\t722.32466\t1804.2\n')
        page.open(self.serve(support.DATA / 'lcms' / 'BSA1.mzML.gz', 'ids.tsv').address + '#table=matches')
        self.assertIn('1,684 spectra', page.texts('#status')[0])
        page.click('tr[data-row]')
        self.assertRegex(page.texts('#spectrum .title')[0], 'MS2 · 1804.2 s · precursor 722.3247 2\\+')
        self.assertLessEqual({'b3', 'y3', 'y6', 'y7', 'y10²⁺'}, set(page.texts('#spectrum .labels text')))
        self.assert_labels_apart(10)

        page.wheel('#map .selected', (0.5, 0.5), -1200)
        low, high = self.range('rt')
        self.assertTrue(1700 < low < 1804 < high < 1900, (low, high))
        scan = self.view('scan')
        page.click('[data-table=scans]')
        self.assertEqual(self.selected()[:3], [scan, '2', '1804.2'])
        page.click('#chromatogram .chart')
        self.assertIn('MS1', page.texts('#spectrum .title')[0])
        page.click('#map .precursors + .precursors')
        self.assertEqual(self.view('scan'), scan)
        self.assertIn(b'href="data:image/png', page.download('#map [data-export=svg]'))


if __name__ == '__main__':
    support.main(shared=True, programs=PROGRAMS)
