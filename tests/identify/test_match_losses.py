"""What a file of identifications must keep, or name as lost."""
import xml.etree.ElementTree as ElementTree

import support
from support import tandem

PEPTIDES = ['AMDFTEVLNPR', 'STAYEDLNQWGHK']


class Losses(support.Case):
    def databases(self, name):
        root = ElementTree.parse(self.folder / name)
        files = {node.get('id'): node.get('location') for node in root.iterfind('.//{*}SearchDatabase')}
        searched = [node.get('searchDatabase_ref') for node in root.iterfind('.//{*}SearchDatabaseRef')]
        self.assertEqual(searched, list(files))
        return {node.get('accession'): files[node.get('searchDatabase_ref')]
                for node in root.iterfind('.//{*}DBSequence')}

    def test_each_protein_names_its_fasta_file(self):
        self.write('run.mgf', ''.join(map(tandem.mgf, PEPTIDES)))
        self.write('a.fasta', f'>P0\nMAAGGSSR\n>P1\nMK{PEPTIDES[0]}\n')
        self.write('b.fasta', f'>P2\nMK{PEPTIDES[1]}\n')
        self.peakline('search', 'run.mgf', '--fasta', 'a.fasta', '--fasta', 'b.fasta', '-o', 'all.mzid')
        self.peakline('idfilter', 'all.mzid', '--q-value', 1, '-o', 'kept.mzid')
        for name in ('all.mzid', 'kept.mzid'):
            self.assertLessEqual({'P1': 'a.fasta', 'P2': 'b.fasta'}.items(), self.databases(name).items())

    def test_a_member_of_a_group_without_a_match_is_named(self):
        self.write('in.tsv', 'peptide\tcharge\tmz\tscore\tproteins\tprotein_group\tleading_proteins\n'
                             'PEPTIDEK\t2\t464.7\t5\tP1\t1\tP1;P2\n')
        self.assertRegex(self.peakline('convert', 'in.tsv', '-o', 'out.mzid').stderr, "warning.*'P2'")
        self.assertNotIn('warning', self.peakline('convert', 'in.tsv', '-o', 'out.idXML').stderr)

    def test_idfilter_accepts_no_rejected_match(self):
        self.write('in.tsv', 'spectrum\tpeptide\tcharge\tmz\tscore\tq_value\tpass_threshold\n'
                             '0\tPEPK\t2\t235.6\t5\t0\t1\n1\tPEPR\t2\t249.6\t5\t0\t0\n')
        for extension in ('tsv', 'mzid', 'pepXML', 'idXML', 'mzTab'):
            done = self.peakline('idfilter', 'in.tsv', '-o', f'out.{extension}')
            self.assertIn('1 of the matches kept as rejected', done.stderr)
            rows = self.rows('convert', f'out.{extension}')
            self.assertEqual([row['pass_threshold'] for row in rows], ['1', '0'])
        self.write('odd.mzTab', (self.folder / 'out.mzTab').read_text().replace('\t1\n', '\tmaybe\n'))
        self.assert_fails('convert', 'odd.mzTab', saying=['odd.mzTab: line', "'maybe'"])


support.main()
