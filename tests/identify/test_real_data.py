import re

import support
from support import DATA, tandem


class RealData(support.Case):
    def test_albumin_among_a_bacterial_proteome(self):
        self.peakline('search', *(DATA / 'lcms' / f'BSA{run}.mzML.gz' for run in (1, 2, 3)),
                      '--out-dir', 'out', '--fasta', DATA / 'proteins' / 'standards_and_sorangium.fasta.gz')
        rows = [row for path in (self.folder / 'out').iterdir()
                for row in tandem.confident(support.table(path.read_text()))]
        false = sum(all('SORC5' in name for name in row['proteins'].split(';')) for row in rows)
        self.assertGreaterEqual(len(rows), 115)
        self.assertLessEqual(false, 0.02 * len(rows))

    def test_phosphopeptides_have_the_sites_that_crux_gave(self):
        crux = self.rows('idfilter', DATA / 'tandem' / 'phospho.crux.pep.xml', '--rank', 1)
        rows = self.rows('search', DATA / 'tandem' / 'phospho.mzML.gz',
                         '--fasta', DATA / 'tandem' / 'phospho.fasta',
                         '--variable-mods', 'Phospho, Oxidation',
                         '--missed-cleavages', 2, '--isotope-errors', '0:2')

        def sites(row):
            return row['scan'], re.sub(r'\[.*?\]', '*', row['peptide'])
        self.assertGreaterEqual(len(set(map(sites, crux)) & set(map(sites, tandem.confident(rows)))), 9)

    def test_retention(self):
        """A fifth of the training set is enough, and much quicker."""
        lines = (DATA / 'retention' / 'train.tsv').read_text().splitlines(True)
        self.peakline('rt-train', '-', '-o', 'model', input=''.join(lines[:1001]))
        rows = self.rows('rt-predict', DATA / 'retention' / 'test.tsv', '--model', 'model')
        mean = sum(float(row['rt']) for row in rows) / 2000
        self.assertEqual(len(rows), 2000)
        self.assertLess(sum((float(row['rt']) - float(row['rt_predicted'])) ** 2 for row in rows),
                        0.07 * sum((float(row['rt']) - mean) ** 2 for row in rows))

    def test_mascot_exports(self):
        rows = self.rows('convert', DATA / 'results' / 'mascot_1.xml')
        self.assertEqual([(row['spectrum'], row['rank'], row['score']) for row in rows],
                         [('0', '1', '33.85'), ('0', '2', '33.12'), ('1', '1', '43.9'), ('2', '1', '7.87'),
                          ('2', '2', '5.41')])
        self.assertEqual((rows[0]['peptide'], rows[0]['proteins']),
                         ('LHASGITVTEIPVTATN[Deamidated]FK[Guanidinyl]', 'AAN17824;GN1736'))
        rows = self.rows('idfilter', DATA / 'results' / 'mascot_2.xml', '--significance', 1)
        self.assertIn(('35', 'LVTDLTK', '43.91'),
                      [(row['spectrum'], row['peptide'], row['score']) for row in rows])
        self.assertNotIn('34', [row['spectrum'] for row in rows])
        peptides = [row['peptide'] for row in self.rows('convert', DATA / 'results' / 'mascot_2.xml')]
        self.assertIn('C[Carbamidomethyl]C[Carbamidomethyl]TESLVNR', peptides)
        self.assertTrue(any(peptide.startswith('[Acetyl]-') for peptide in peptides))

    def test_files_of_other_programs(self):
        rows = self.rows('convert', DATA / 'results' / 'mascot.mzid')
        self.assertEqual(len(rows), 40)
        self.assertEqual([rows[0][key] for key in ('peptide', 'engine_score', 'mz', 'charge')],
                         ['[+127.0633]-DAGTISGLNVLR', '62.72', '671.9', '2'])
        rows = self.rows('convert', DATA / 'results' / 'BSA1_OMSSA.idXML')
        self.assertEqual([rows[0][key] for key in ('peptide', 'proteins', 'q_value', 'rt')],
                         ['SHC[Carbamidomethyl]IAEVEK', 'P02769|ALBU_BOVIN', '0', '1554.492188'])
        self.assertGreater(float(rows[0]['score']), float(rows[1]['score']))


support.main(shared=True)
