"""The isotopes and digest commands, and the FASTA reader behind digest."""
import gzip

import support

PLAIN = ('--fixed-mods', 'none', '--variable-mods', 'none', '--missed-cleavages', '0')
FASTA = '>P1 first protein\nMAGKCCR\nPEPK\n>P2\nGGR\n'


class Isotopes(support.Case):
    def test_angiotensin_by_sequence_and_by_formula(self):
        rows = self.rows('isotopes', 'DRVYIHPFHL', '--charge', '2')
        self.assertAlmostEqual(float(rows[0]['mz']), 648.8460, places=4)
        self.assertAlmostEqual(float(rows[1]['intensity']), 74.8, delta=0.1)
        self.assertEqual(rows, self.rows('isotopes', 'C62H89N17O14', '--charge', '2'))
        self.assertEqual(rows, self.rows('isotopes', '--sequence', 'DRVYIHPFHL/2'))

    def test_salt_is_no_peptide(self):
        self.assertAlmostEqual(float(self.rows('isotopes', 'NaCl')[0]['mz']), 57.9586, places=4)

    def test_a_formula_may_start_with_a_label(self):
        self.assertAlmostEqual(float(self.rows('isotopes', '[13C6]H12O6')[0]['mz']), 186.0835, places=4)

    def test_chlorine_has_gaps(self):
        rows = self.rows('isotopes', '--formula', 'ClCl')
        self.assertEqual([row['isotope'] for row in rows], ['0', '2', '4'])
        self.assertAlmostEqual(float(rows[1]['abundance']), 2 * 0.7576 * 0.2424, places=5)

    def test_a_mass_in_negative_mode(self):
        rows = self.rows('isotopes', '2000', '--charge', '2', '--polarity', 'negative')
        self.assertAlmostEqual(float(rows[0]['mz']), 998.992724, places=6)
        self.assertEqual(rows[1]['intensity'], '100')

    def test_a_bare_mass_shifts_the_pattern(self):
        plain, shifted = self.rows('isotopes', 'PEPTIDE'), self.rows('isotopes', 'PEP[+100]TIDE')
        self.assertAlmostEqual(float(shifted[2]['mz']) - float(plain[2]['mz']), 100, places=5)

    def test_bad_molecules(self):
        for words, cause in [(['C2Qq'], "'Qq'"), (['PEXP'], 'X'), (['1e6'], '170000'), ([], 'give one'),
                             (['CH3COO-'], 'neutral molecule'), (['G[Formula:H90000]' * 200], 'atoms of H'),
                             (['G[-500]'], 'whole mass'),
                             (['CH4', '--charge', 20, '--polarity', 'negative'], 'whole mass'),
                             (['C0'], 'no atoms'), (['GG', '-o', 'a.mzML'], 'tsv or csv')]:
            self.assert_fails('isotopes', *words, saying=[cause], status=2)


class Digest(support.Case):
    def peptides(self, content, *options):
        return [row['peptide'] for row in self.rows('digest', self.write('p.fasta', content), *options)]

    def test_places_and_masses(self):
        rows = self.rows('digest', self.write('p.fasta', '>T\nKVATVSLPRSC\n'), '--mass', '800:900')
        self.assertEqual([(row['peptide'], row['start'], row['end']) for row in rows],
                         [('VATVSLPR', '2', '9')])
        self.assertAlmostEqual(float(rows[0]['mz']), 842.5094, places=4)

    def test_default_modifications(self):
        self.assertEqual(self.peptides('>P\nMCK\n'),
                         ['MC[Carbamidomethyl]K', 'M[Oxidation]C[Carbamidomethyl]K', 'C[Carbamidomethyl]K'])

    def test_a_clash_with_a_default_is_explained(self):
        self.assert_fails('digest', self.write('p.fasta', FASTA), '--variable-mods', 'Carbamidomethyl (C)',
                          saying=['--variable-mods', 'both fixed and variable'], status=2)

    def test_files_as_they_arrive(self):
        forms = [FASTA, FASTA.lower(), FASTA.replace('\n', '\r\n'), FASTA.replace('\n', '\r'), FASTA.strip(),
                 FASTA.encode('utf-16'), FASTA.encode('utf-8-sig'), gzip.compress(FASTA.encode()),
                 '; note\n\n' + FASTA.replace('PEPK', '8 PE-PK *\n'), '>empty\n' + FASTA]
        for form in forms:
            self.assertEqual(self.peptides(form, *PLAIN), ['MAGK', 'AGK', 'CCRPEPK', 'GGR'], form)

    def test_rare_and_ambiguous_residues(self):
        done = self.peakline('digest', self.write('p.fasta', '>P\nAUKAXKOJR*GBKZR\n'), *PLAIN)
        self.assertEqual([row['peptide'] for row in support.table(done.stdout)], ['AUK', 'OJR'])
        self.assertIn('skipped 3', done.stderr)

    def test_csv_keeps_names_as_text(self):
        self.peakline('digest', self.write('p.fasta', '>=A,B\nGGR\n'), '-o', 'p.csv')
        self.assertRegex((self.folder / 'p.csv').read_text(), r'^protein,peptide,.*\n"[^=]=A,B",GGR,')

    def test_broken_files(self):
        for content, cause in [('', 'empty'), ('PEPTIDE\n', 'line 1'), ('>P\n', 'no sequences'),
                               ('>P\nAA\nA(ox)\n', "line 3: found '('"), ('>P\nAβ\n', "'β'"),
                               ('>\nAA\n', 'no name')]:
            self.assert_fails('digest', self.write('p.fasta', content), '-o', 'p.tsv',
                              saying=['p.fasta', cause])


if __name__ == '__main__':
    support.main()
