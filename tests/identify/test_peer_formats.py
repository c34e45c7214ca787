"""What `search` writes is valid by the schemas, and OpenMS reads it."""
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import support
from support import DATA, tandem
from support.identifications import item, mzidentml, result, term

SCHEMAS = {'mzid': 'mzIdentML1.2.0.xsd', 'pepXML': 'pepXML_v122.xsd', 'idXML': 'IdXML_1_4.xsd'}
VOCABULARY = Path('/usr/share/openms/CV/psi-ms.obo')


def terms_below(*parents):
    """Each descendant in the PSI-MS vocabulary, with its name."""
    stanzas = VOCABULARY.read_text().split('[Term]')[1:]
    found = {re.search(r'^id: (\S+)', text, re.M)[1]:
             re.search(r'^name: (.*)', text, re.M)[1].replace('\\', '')
             for text in stanzas if set(re.findall(r'^is_a: (\S+)', text, re.M)) & set(parents)}
    return {**found, **terms_below(*found)} if found else {}


class Vocabulary(support.Case):
    def test_every_child_of_a_statistic_counts_as_it(self):
        for parent, column in (('MS:1002354', 'q_value'), ('MS:1002353', 'expect'), ('MS:1002352', 'p_value'),
                               ('MS:1002351', 'pep')):
            children = terms_below(parent)
            self.assertTrue(children)
            self.write('in', mzidentml(*(result(item(1, term(accession, 0.01)), scan=scan)
                                         for scan, accession in enumerate(children))))
            self.assertEqual([(row[column], row['score']) for row in self.rows('convert', 'in')],
                             [('0.01', '2')] * len(children))


class Formats(tandem.TandemCase):
    def setUp(self):
        super().setUp()
        self.simulate(60, 30)
        self.options = ('--top', 2, '--precursor-tol', '1Da', '--variable-mods',
                        'Oxidation (M), Acetyl (N-term), Gln->pyro-Glu, Amidated, Phospho (ST)')

    def convert_in_openms(self, name):
        self.run_program('IDFileConverter', '-in', name, '-out', 'theirs.idXML',
                         env={'OPENMS_DISABLE_UPDATE_CHECK': 'ON', 'OPENMS_HOME_PATH': str(self.folder)})

    def validate(self, extension, *files):
        schema = DATA / 'schemas' / SCHEMAS[extension]
        done = subprocess.run(['xmllint', '--noout', '--nonet', '--schema', schema, *files],
                              cwd=self.folder, capture_output=True, text=True)
        with self.subTest(extension):
            if 'The content model is not determinist' in done.stderr:
                self.skipTest('newer releases of libxml2 refuse the schema of pepXML itself')
            self.assertEqual(done.returncode, 0, done.stderr)

    def test_schemas(self):
        for extension in SCHEMAS:
            self.search(*self.options, '-o', f'0.{extension}')
            for number, name in enumerate(('mascot_2.xml', 'mascot.mzid', 'BSA1_OMSSA.idXML'), 1):
                self.peakline('convert', DATA / 'results' / name, '-o', f'{number}.{extension}')
            self.validate(extension, *self.folder.glob(f'*.{extension}'))

    def test_openms_reads_the_same_peptides(self):
        def peptides(rows):
            return sorted((row['peptide'], row['charge'], row['proteins'], round(float(row['rt'])))
                          for row in rows)

        expected = peptides(self.search(*self.options))
        for extension in SCHEMAS:
            with self.subTest(extension):
                self.search(*self.options, '-o', f'ours.{extension}')
                self.convert_in_openms(f'ours.{extension}')
                self.assertEqual(peptides(self.rows('convert', 'theirs.idXML')), expected)

    def test_openms_reads_tables_and_modifications_by_mass(self):
        self.write('in.tsv', 'run\tpeptide\tcharge\tmz\tscore\tproteins\n'
                   'a\tAC[Carbamidomethyl]K\t2\t500\t5\tP1\nb\tAT[+12.3456]K\t2\t500\t5\tP1\n')
        for extension in SCHEMAS:
            self.peakline('convert', 'in.tsv', '-o', f'table.{extension}')
            self.validate(extension, f'table.{extension}')
            self.search('--variable-mods', '+0.0123@K', '-o', f'mass.{extension}')
            for name in 'mass', 'table':
                self.convert_in_openms(f'{name}.{extension}')
                found = sorted(row['peptide'] for row in self.rows('convert', 'theirs.idXML'))
                self.assertEqual(len(found), len(self.rows('convert', f'{name}.{extension}')))
            self.assertEqual(found, ['AC[Carbamidomethyl]K', 'AT[+12.3456]K'])

    def test_openms_reads_a_modification_on_a_site_that_unimod_lacks(self):
        self.write('in.tsv', 'peptide\tcharge\tmz\tscore\tproteins\n[Oxidation]-MK\t2\t500\t5\tP1\n')
        for extension in 'mzid', 'idXML':
            self.peakline('convert', 'in.tsv', '-o', f'ours.{extension}')
            self.assertEqual(self.rows('convert', f'ours.{extension}')[0]['peptide'], '[Oxidation]-MK')
            self.convert_in_openms(f'ours.{extension}')
            self.assertEqual(len(self.rows('convert', 'theirs.idXML')), 1)

    def test_mzidentml_follows_the_mapping_of_version_1_2(self):
        allowed = {'SoftwareName': terms_below('MS:1001456'), 'SearchType': terms_below('MS:1001080'),
                   'FileFormat': terms_below('MS:1000560', 'MS:1001347'),
                   'SpectrumIDFormat': terms_below('MS:1000767', 'MS:1001529'),
                   'SpecificityRules': terms_below('MS:1001056'), 'EnzymeName': terms_below('MS:1001045'),
                   'Threshold': {'MS:1001494': 'no threshold'},
                   'ProteinDetectionList': {'MS:1002404': 'count of identified proteins'},
                   'ProteinDetectionHypothesis': {'MS:1002401': 'leading protein'},
                   'ProteinAmbiguityGroup': {'MS:1002415': 'protein group passes threshold',
                                             **terms_below('MS:1002348')}}
        self.search(*self.options, '-o', '0.mzid')
        for number, name in enumerate(('mascot_2.xml', 'labelfree_CQI.mzTab', 'BSA1_OMSSA.idXML'), 1):
            self.peakline('convert', DATA / 'results' / name, '-o', f'{number}.mzid')
        used = {(element.tag.split('}')[1], param.get('accession'), param.get('name'))
                for path in self.folder.glob('*.mzid') for element in ElementTree.parse(path).iter()
                for param in element.findall('{*}cvParam')}
        self.assertLessEqual(set(allowed), {place for place, _, _ in used})
        self.assertEqual([entry for entry in used if entry[0] in allowed
                          and allowed[entry[0]].get(entry[1]) != entry[2]], [])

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
