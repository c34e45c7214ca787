"""What `search` writes is valid by the schemas, and OpenMS reads it."""
import support
from support import DATA, tandem

SCHEMAS = {'mzid': 'mzIdentML1.2.0.xsd', 'pepXML': 'pepXML_v122.xsd', 'idXML': 'IdXML_1_4.xsd'}


class Formats(tandem.TandemCase):
    def setUp(self):
        super().setUp()
        self.simulate(60, 30)
        self.options = ('--top', 2, '--precursor-tol', '1Da', '--variable-mods',
                        'Oxidation (M), Acetyl (N-term), Gln->pyro-Glu, Amidated, Phospho (ST)')

    def test_schemas(self):
        for extension, schema in SCHEMAS.items():
            self.search(*self.options, '-o', f'0.{extension}')
            for number, name in enumerate(('mascot_2.xml', 'mascot.mzid', 'BSA1_OMSSA.idXML'), 1):
                self.peakline('convert', DATA / 'results' / name, '-o', f'{number}.{extension}')
            self.run_program('xmllint', '--noout', '--nonet', '--schema', DATA / 'schemas' / schema,
                             *self.folder.glob(f'*.{extension}'))

    def test_openms_reads_the_same_peptides(self):
        def peptides(rows):
            return sorted((row['peptide'], row['charge'], row['proteins'], round(float(row['rt'])))
                          for row in rows)

        expected = peptides(self.search(*self.options))
        for extension in SCHEMAS:
            with self.subTest(extension):
                self.search(*self.options, '-o', f'ours.{extension}')
                self.run_program('IDFileConverter', '-in', f'ours.{extension}', '-out', 'theirs.idXML',
                                 env={'OPENMS_DISABLE_UPDATE_CHECK': 'ON',
                                      'OPENMS_HOME_PATH': str(self.folder)})
                self.assertEqual(peptides(self.rows('convert', 'theirs.idXML')), expected)

    def test_mztab_has_a_row_for_each_match_and_protein(self):
        rows = self.search(*self.options)
        lines = self.peakline('search', 'run.mzML', '--fasta', 'proteins.fasta', *self.options,
                              '--to', 'mzTab').stdout.splitlines(True)
        matches, proteins = (support.table(''.join(line for line in lines if line.startswith(kinds)))
                             for kinds in (('PSH', 'PSM'), ('PRH', 'PRT')))
        self.assertEqual([(row['opt_global_proforma'], row['accession']) for row in matches],
                         [(row['peptide'], name) for row in rows for name in row['proteins'].split(';')])
        self.assertEqual(len(proteins), max(int(row['protein_group'] or 0) for row in rows))
        self.assertTrue(all(key and value for row in matches + proteins for key, value in row.items()))


support.main(shared=True, programs=['xmllint', 'IDFileConverter'])
