import random

import support

MATCHES = '''spectrum peptide proteins score q_value decoy rank expect engine_score threshold rt
0 PEPTIDEK sp|P1|ONE 9 0.001 0 1 1e-5 60 30 100
0 PEPTLDER P2 5 1 0 2 0.01 25 30 100
1 M[Oxidation]AK P2;sp|P3|THREE 7 0.01 0 1 0.02 31 NA 200
2 KEDITPEPR DECOY_P2 6 0.01 1 1 0.001 40 30 300
3 LLLLLLK P4 1 0.2 0 1 3 10 30 400
'''.replace(' ', '\t')


class Filter(support.Case):
    def kept(self, *options):
        return [float(row['score']) for row in self.rows('idfilter', '-', *options, input=MATCHES)]

    def test_each_filter(self):
        self.write('list', 'P1\r\nsp|P3|THREE\n')
        self.write('list.fasta', '>P2 a contaminant\nPEPTIDE\n')
        for options, scores in (((), [9, 7]), (('--keep-decoys',), [9, 7, 6]),
                                (('--q-value', 0.2), [9, 7, 1]),
                                (('--score', 5), [9, 5, 7]), (('--rank', 1), [9, 7, 1]),
                                (('--expect', 0.01), [9, 5]), (('--length', ':7'), [7, 1]),
                                (('--significance', 1), [9, 7]), (('--significance', 1.5), [9]),
                                (('--proteins', 'list'), [9, 7]),
                                (('--exclude-proteins', 'list.fasta'), [9, 1]),
                                (('--rank', 1, '--length', '8:'), [9])):
            self.assertEqual(self.kept(*options), scores, options)

    def test_a_list_with_full_names_finds_short_ones(self):
        self.write('list.fasta', '>sp|P2|TWO a contaminant\nPEPTIDE\n>tr|P9|P4\nPEPTIDE\n>sp|P8|ONE\nPEP\n')
        self.assertEqual(self.kept('--exclude-proteins', 'list.fasta'), [9])
        self.assert_fails('idfilter', self.write('bare.tsv', 'peptide\nPEPK\n'), '--proteins', 'list.fasta',
                          saying=['bare.tsv', 'no proteins'])

    def test_an_export_lists_matches_by_protein(self):
        def protein(name, *queries):
            return (f'<hit><protein accession="{name}">' + ''.join(
                f'<peptide query="{query}"><pep_score>9</pep_score><pep_seq>PEPK</pep_seq></peptide>'
                for query in queries) + '</protein></hit>')
        export = (f'<mascot_search_results>{protein("B", 2, 1)}{protein("A", 1, 2, 1)}{protein("C", 2)}'
                  f'{protein("B", 1)}</mascot_search_results>')
        self.assertEqual([row['proteins'] for row in self.rows('idfilter', '-', '--rank', 1, input=export)],
                         ['B;A', 'B;A;C'])

    def test_a_missing_figure_is_an_error(self):
        self.write('in.tsv', MATCHES)
        self.assert_fails('idfilter', 'in.tsv', '--rt-p-value', 0.01, saying=['in.tsv', '--model'])
        self.write('in.tsv', MATCHES.replace('0.2', 'low'))
        self.assert_fails('idfilter', 'in.tsv', saying=['in.tsv', 'line 6', 'low'])
        self.assert_fails('idfilter', self.write('p', '>P1 sequence\nPEPK\n'), saying=['it is FASTA'])


class FilesOfOthers(support.Case):
    def test_xtandem_s_own_decoys_and_times(self):
        def group(time, *headers):
            return f'<group z="2" mh="500" rt="{time}">' + ''.join(
                f'<protein label="{header[:6]}..."><note label="description">{header}</note><peptide>'
                '<domain start="5" seq="PEPK" expect="0.1" pre="AAGR" post="]"/></peptide></protein>'
                for header in headers) + '</group>'
        self.write('out.xml', '<bioml>' + group('27.5', 'P1 first') + group('PT31S', 'P1 first:reversed')
                   + group('', 'P2:reversed', 'P1 first') + '</bioml>')
        rows = self.rows('convert', 'out.xml')
        self.assertEqual([(row['proteins'], row['decoy'], row['rt']) for row in rows],
                         [('P1', '0', '27.5'), ('P1:reversed', '1', '31'), ('P2:reversed;P1', '0', '')])
        self.assertIn('pre="R" post="-"', self.peakline('convert', 'out.xml', '--to', 'mzid').stdout)

    def test_pepxml_keeps_its_scans_and_termini(self):
        self.write('in.pep.xml', """<msms_pipeline_analysis><search_summary>
            <aminoacid_modification aminoacid="G" massdiff="210.1984" variable="Y" protein_terminus="n"/>
            <aminoacid_modification aminoacid="Q" massdiff="-17.0265" variable="Y" peptide_terminus="n"/>
            </search_summary>
            <spectrum_query spectrum="run.2.00701.00701.3" start_scan="701" assumed_charge="3">
            <search_hit peptide="PEPK"/></spectrum_query></msms_pipeline_analysis>""")
        text = self.peakline('idfilter', 'in.pep.xml', '--rank', 1, '--to', 'pepXML').stdout
        self.assertIn('start_scan="701"', text)
        self.assertRegex(text, 'aminoacid="G"[^>]* protein_terminus="n"')
        self.assertNotRegex(text, 'aminoacid="Q"[^>]* protein_terminus')

    def test_a_score_that_is_better_when_low_is_turned(self):
        self.write('in.idXML', """<IdXML>
            <PeptideIdentification score_type="score" higher_score_better="false">
            <PeptideHit score="0.001" sequence="PEPK"/></PeptideIdentification></IdXML>""")
        self.assertEqual(self.rows('convert', 'in.idXML')[0]['score'], '3')

    def test_a_modification_without_a_location_is_not_put_on_the_terminus(self):
        def peptide(name, modifications):
            return f'<Peptide id="{name}"><PeptideSequence>MPEMK</PeptideSequence>{modifications}</Peptide>'
        loose = '<Modification monoisotopicMassDelta="15.9949"/>'
        terminal = '<Modification location="0" monoisotopicMassDelta="42.0106"/>'
        result = ('<SpectrumIdentificationResult spectrumID="{0}">'
                  '<SpectrumIdentificationItem peptide_ref="{0}"/></SpectrumIdentificationResult>')
        self.write('in.mzid', '<MzIdentML>' + peptide('a', loose + terminal) + peptide('b', terminal)
                   + result.format('a') + result.format('b') + '</MzIdentML>')
        self.assertEqual([row['peptide'] for row in self.rows('convert', 'in.mzid')],
                         ['[Oxidation]?[Acetyl]-MPEMK', '[Acetyl]-MPEMK'])
        self.assert_fails('convert', 'in.mzid', '-o', 'out.pepXML', saying=['[Oxidation]?', 'TSV'])

    def test_modifications_listed_beside_a_bare_sequence(self):
        self.write('in.csv', 'seq,modifications,tr\nAMK,0|Acetyl|2|Oxidation|-1|Amidated,5\nAMK,,6\nAMK,-,7\n'
                   'AM[Oxidation]K,2|Oxidation,8\nAMK,Unmodified,9\n')
        self.assertEqual([row['peptide'] for row in self.rows('idfilter', 'in.csv', '--rank', 1)],
                         ['[Acetyl]-AM[Oxidation]K-[Amidated]', 'AMK', 'AMK', 'AM[Oxidation]K', 'AMK'])
        for listed, saying in (('9|Acetyl', 'position 9'), ('2|', 'name'), ('2|Acetyl|x|Acetyl', "'x'")):
            self.write('bad.csv', f'seq,modifications\nAK,\nAMK,{listed}\n')
            self.assert_fails('idfilter', 'bad.csv', '--rank', 1, saying=['bad.csv', 'line 3', saying])


class Retention(support.Case):
    """Times are a saturating function of a sum over the residues, with noise."""

    def table(self, count, seed):
        draw, rows = random.Random(seed), []
        index = dict(A=1, D=-1, E=0, F=9, G=0, K=-3, L=8, M=5, S=0, V=4, W=10) | {'M[Oxidation]': 0}
        for _ in range(count):
            residues = draw.choices(list(index), k=draw.randint(7, 16))
            total = sum(map(index.get, residues)) + 40
            rows.append(f'{"".join(residues)}\t{6000 * total / (total + 60) + draw.gauss(0, 20):.1f}\n')
        return 'peptide\trt\n' + ''.join(rows)

    def test_training_prediction_and_filtering(self):
        self.write('train.tsv', self.table(300, 1))
        self.peakline('rt-train', 'train.tsv', '-o', 'model', '--threads', 1)
        model = (self.folder / 'model').read_text()
        self.assertEqual(self.peakline('rt-train', 'train.tsv', '--threads', 3).stdout, model)
        self.write('test.tsv', self.table(300, 2) + 'WWFFLLWK\t2000\n')
        *rows, outlier = self.rows('rt-predict', 'test.tsv', '--model', 'model')
        self.assertLess(sum(abs(float(row['rt']) - float(row['rt_predicted'])) for row in rows) / 300, 45)
        self.assertLess(float(outlier['rt_p_value']), 1e-6)
        kept = self.rows('idfilter', 'test.tsv', '--model', 'model', '--rt-p-value', 0.01)
        self.assertGreater(len(kept), 288)
        self.assertNotIn('WWFFLLWK', [row['peptide'] for row in kept])
        for unseen in ('S[Phospho]AAK', '[Oxidation]?AMMK'):
            done = self.peakline('rt-predict', '-', '--model', 'model', input=f'peptide\n{unseen}\n')
            self.assertIn('not seen', done.stderr)
        named, numbered = self.rows('rt-predict', '-', '--model', 'model',
                                    input='peptide\nAM[Oxidation]LK\nAM[UNIMOD:35]LK\n')
        self.assertEqual(named['rt_predicted'], numbered['rt_predicted'])
        for text, saying in ((model.replace('model 1', 'model 2'), "version '2'"), (model[:-4], 'cut short'),
                             (model.replace('gamma ', 'gamma x'), 'line 6'), (MATCHES, 'makes one')):
            self.write('bad', text)
            self.assert_fails('rt-predict', 'test.tsv', '--model', 'bad', saying=['bad', saying])

    def test_a_poor_model_gets_a_warning(self):
        lines = self.table(60, 1).splitlines()[1:]
        unrelated = ''.join(f'{line.split()[0]}\t{100 + n}\n' for n, line in enumerate(lines))
        for table, poor in ((self.table(100, 1), False), ('peptide\trt\n' + unrelated, True)):
            self.assertEqual('poorly' in self.peakline('rt-train', '-', input=table).stderr, poor)

    def test_only_confident_targets_teach(self):
        self.write('in.tsv', MATCHES)
        self.assert_fails('rt-train', 'in.tsv', '-o', 'model', saying=['in.tsv', 'there are 2,'])


support.main()
