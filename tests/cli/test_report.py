"""The report says what the single commands find, and users' text stays text."""
import html
import random
import re
import statistics

import support
from support.figures import Report, write_addition, write_maps, write_plate

MARKUP = '<script>alert("&")</script>'
BSA = support.ROOT / 'examples' / 'bsa.fasta'


class Reports(support.Case):
    def report(self, *arguments):
        page = Report(self.peakline('report', *arguments).stdout)
        self.assertFalse(list(page.root.iter('script')))
        for element in page.root.iter():
            self.assertIsNone(element.get('href'))
            self.assertTrue(element.get('src', 'data:').startswith('data:'))
        return page

    def test_the_example_identifies_albumin(self):
        self.run_program(support.ROOT / 'examples' / 'bsa.sh', '.', env={'PEAKLINE': str(support.PEAKLINE)})
        page = Report((self.folder / 'report.html').read_text())
        self.assertEqual([row['Protein'] for row in page.table('Identified') if row['Identified'] == 'yes'],
                         ['BSA'])
        self.assertGreaterEqual(len(page.figures), 3)
        ions = support.table((self.folder / 'ions.tsv').read_text())
        self.assertEqual(len(page.table('S/N')), len(ions))
        for row, ion in zip(page.table('S/N'), ions):
            self.assertAlmostEqual(float(row['Monoisotopic m/z']), float(ion['mz']), delta=1e-4)
        expected = list(''.join(BSA.read_text().splitlines()[1:]).lower())
        self.peakline('fingerprint', 'ions.tsv', '--fasta', BSA, '--peptides', 'peptides.tsv')
        for row in support.table((self.folder / 'peptides.tsv').read_text()):
            for place in range(int(row['start']) - 1, int(row['end'])):
                expected[place] = expected[place].upper()
        self.assertEqual(page.covered(), ''.join(expected))
        self.assertIn({'Setting': '--method', 'Value': 'nnls', 'Source': 'default'}, page.table('Setting'))
        self.assertIn('the tolerance is 50 ppm', page.text)

    def test_markup_stays_text(self):
        mzml = self.peakline('simulate', '--mz', '1000:1050', '--ions', 2, '--to', 'mzML').stdout
        self.write('<i>.mzML', re.sub('(<spectrum [^>]*id=")[^"]*', r'\1' + html.escape(MARKUP), mzml))
        page = self.report('<i>.mzML', '--title', MARKUP + '\udcff')
        self.assertEqual(page.root.find('head/title').text, MARKUP + '\ufffd')
        self.assertEqual(page.text.count(MARKUP), 3)
        self.assertEqual(page.table('Setting')[0]['Value'], '<i>.mzML')

    def test_a_plate(self):
        slopes = {f'<b>_A{column}': 15 * column for column in range(1, 13)}
        page = self.report(write_plate(self, dict(sorted(slopes.items()))), '--fasta', BSA)
        self.assertEqual(len(page.figures), 1)
        self.assertEqual([row['Spot'] for row in page.table('Spot')], list(slopes))
        for row in page.table('Spot'):
            self.assertAlmostEqual(float(row['Slope (ppm)'].replace('−', '-')), -slopes[row['Spot']], delta=5)

    def test_the_proteins_of_a_plate(self):
        self.peakline('simulate', '--protein', 'bsa', '--spectra', 2, '--centroided', '-o', 'spots.mzML')
        self.peakline('deisotope', 'spots.mzML', '-o', 'ions.tsv')
        [protein] = self.report('ions.tsv', '--fasta', BSA).table('Best spot')
        self.assertEqual((protein['Protein'], protein['Spots']), ('BSA', '2'))
        self.assertEqual(protein['Beyond chance'], 'yes')
        strict = self.report('ions.tsv', '--fasta', BSA, '--expect', '1e-300', '--keep-ubiquitous')
        self.assertIn({'Setting': '--expect', 'Value': '1e-300', 'Source': 'given'}, strict.table('Setting'))
        self.assertNotIn('Best spot', strict.text)

    def test_coverage_is_that_of_a_plain_search(self):
        draw = random.Random(6)
        protein = ''.join(draw.choices('AGK', k=1000))
        peptides = {''.join(draw.choices('AGK', k=draw.randint(4, 7))) for _ in range(60)}
        self.write('p.fasta', f'>P1\n{protein}\n')
        self.write('ids.tsv', 'spectrum\tpeptide\tproteins\tscore\tq_value\n' + ''.join(
            f'{i}\t{peptide}\tP1\t9\t0\n' for i, peptide in enumerate(sorted(peptides))))
        covered = {start + i for start in range(len(protein)) for peptide in peptides
                   if protein.startswith(peptide, start) for i in range(len(peptide))}
        self.assertEqual(self.report('ids.tsv', '--fasta', 'p.fasta').covered(),
                         ''.join(one if i in covered else one.lower() for i, one in enumerate(protein)))
        self.assertIn('lacks 1 of the 1', self.peakline('report', 'ids.tsv', '--fasta', BSA).stderr)

    def test_runs(self):
        maps = write_maps(self, (0, 40))
        line = write_addition(self)
        self.write('p.fasta', f'>P1 {MARKUP}\nAAAKCCCRDDDKEEEEEEER\n')
        self.write('ids.tsv', 'spectrum\tnative_id\tpeptide\tcharge\tproteins\tscore\tq_value\tdecoy\n'
                   '0\ta\tC[Carbamidomethyl]CCR\t2\tP1\t9\t0\t0\n1\tb\tCCCR\t2\tP1\t8\t0.001\t0\n'
                   '2\tc\tDDDK\t2\tP1\t2\t0.3\t0\n3\td\tKAAA\t2\tDECOY_P1\t7\t0.002\t1\n')
        page = self.report(*maps, '--ids', ',ids.tsv', '--fasta', 'p.fasta', '--addition', 'line.json')
        self.assertEqual(len(page.figures), 4)
        [moved] = [row for row in page.table('Features') if row['Pairs with the reference'] != 'reference']
        self.assertAlmostEqual(float(moved['Median distance (s)']), 40, delta=0.5)
        self.assertAlmostEqual(float(moved['After alignment (s)']),
                               statistics.NormalDist(0, 2 ** 0.5).inv_cdf(0.75), delta=0.3)
        self.assertEqual(page.table('Spectra'), [{'Protein': 'P1', 'Description': MARKUP, 'Peptides': '1',
                                                  'Spectra': '2', 'Runs': '1', 'Coverage': '20%',
                                                  'q-value': '–'}])
        self.assertEqual(page.covered(), 'aaakCCCRdddkeeeeeeer')
        self.assertIn(f'The concentration is {line["concentration"]:.2f}', page.text)
        self.assert_fails('report', *maps, '--ids', 'ids.tsv', saying=['1 file for 2 runs'], status=2)
        self.assert_fails('report', *maps, '-o', 'a.pdf', saying=['html'], status=2)
        self.assertEqual(self.report('ids.tsv', '--fasta', 'p.fasta').table('Spectra'), page.table('Spectra'))
        self.assert_fails('plot', 'ids.tsv', '-o', 'a.svg', saying=['ids.tsv', 'holds identifications'])


if __name__ == '__main__':
    support.main()
