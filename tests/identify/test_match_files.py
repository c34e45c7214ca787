"""What files of identifications hold is used or named, and several runs stay apart."""
import json

import support
from support.identifications import item, mzidentml, mztab, pepxml, result, term

FORMATS = ('tsv', 'mzid', 'pepXML', 'idXML', 'mzTab')


class Case(support.Case):
    def columns(self, name, columns):
        done = self.peakline('convert', name, '--to', 'tsv')
        self.warnings = done.stderr
        return [tuple(row[name] for name in columns.split()) for row in support.table(done.stdout)]

    def read(self, text, columns):
        return self.columns(self.write('in', text), columns)

    def assert_kept(self, text, columns, expected, formats=FORMATS):
        self.assertEqual(self.read(text, columns), expected)
        for extension in formats:
            self.peakline('convert', 'in', '-o', f'out.{extension}')
            self.assertEqual(self.columns(f'out.{extension}', columns), expected, extension)
            self.assertNotIn('leaves out', self.warnings)


class Reading(Case):
    def test_verdicts_and_decoys_belong_to_each_match(self):
        self.assert_kept(mzidentml(result(item(3, passes='false')), result(item(1), scan=8)),
                         'decoy pass_threshold', [('1', '0'), ('0', '1')])
        self.peakline('convert', 'in', '-o', 'out.mzid')
        text = (self.folder / 'out.mzid').read_text()
        self.assertEqual([text.count(f'{name}="false"') for name in ('passThreshold', 'isDecoy')], [1, 1])

    def test_what_the_schema_makes_optional(self):
        group = ('<ProteinAmbiguityGroup><ProteinDetectionHypothesis passThreshold="false">'
                 '<PeptideHypothesis peptideEvidence_ref="e1"/></ProteinDetectionHypothesis>'
                 '</ProteinAmbiguityGroup>')
        text = mzidentml(result(item().replace(' peptide_ref="p1"', '')), groups=group)
        self.assertEqual(self.read(text, 'peptide leading_proteins'), [('LVNEK', 'P1')])
        self.assertIn('did not pass', self.warnings)

    def test_the_results_of_one_spectrum_come_together(self):
        text = mzidentml(result(item(2, rank=2)), result(item(1), scan=8), result(item(1)))
        self.assert_kept(text, 'spectrum scan rank', [('0', '7', '1'), ('0', '7', '2'), ('1', '8', '1')])

    def test_a_score_counts_as_its_kind_and_has_its_direction(self):
        for accession, name, column, score in (
                ('MS:1002723', '', 'q_value', '2'), ('MS:1002928', '', 'expect', '2'),
                ('MS:1002931', '', 'p_value', '2'), ('MS:1001493', '', 'pep', '2'),
                ('MS:1002357', '', 'probability', '0.01'), ('MS:1002827', '', 'engine_score', '0.01'),
                ('MS:1999998', 'Newer:score', 'engine_score', '0.01'),
                ('MS:1999999', 'Newer:E-value', 'expect', '2')):
            self.assertEqual(self.read(mzidentml(result(item(1, term(accession, 0.01, name)))),
                                       f'{column} score'),
                             [('0.01', score)], accession)

    def test_the_second_score_of_a_kind_and_the_unknown_are_named(self):
        terms = [term('MS:1002052', 1e-9, 'MS-GF:SpecEValue'), term('MS:1002053', 0.1),
                 term('MS:1', 5, 'odd')]
        for ordered in terms, terms[::-1]:
            self.assertEqual(self.read(mzidentml(result(item(1, ''.join(ordered)))), 'expect'), [('0.1',)])
            self.assertIn("'MS-GF:SpecEValue'", self.warnings)
            self.assertIn("'odd'", self.warnings)

    def test_modifications_of_any_vocabulary(self):
        for attributes, inside, peptide in (
                ('location="5"', term('XLMOD:01002', name='hydrolyzed DSS'), 'LVNEK[XLMOD:01002]'),
                ('location="3"', term('MOD:00400'), 'LVN[Deamidated]EK'),
                ('location="5" avgMassDelta="42.037"', '', 'LVNEK[Acetyl]'),
                ('', term('UNIMOD:7'), '[Deamidated]?LVNEK')):
            text = mzidentml(result(item()),
                             modification=f'<Modification {attributes}>{inside}</Modification>')
            self.assert_kept(text, 'peptide', [(peptide,)], ('mzid', 'mzTab'))

    def test_cross_links_are_named(self):
        donor = term('MS:1002509', 1)
        link = f'<Modification location="5" monoisotopicMassDelta="100.5">{donor}</Modification>'
        self.assertEqual(self.read(mzidentml(result(item()), modification=link), 'peptide'),
                         [('LVNEK[+100.5#XL1]',)])
        self.assertIn('cross-links', self.warnings)
        self.assertEqual(self.read(pepxml('', '-', attributes='xlink_type="xl"'), 'peptide'), [])
        self.assertIn('cross-linked', self.warnings)

    def test_pepxml_of_crux_and_the_prophets(self):
        inside = ''.join(f'<modification_info><mod_aminoacid_mass position="{site}" mass="{mass}"/>'
                         '</modification_info>' for site, mass in ((3, 147.0354), (2, 160.0307)))
        inside += ('<search_score name="xcorr_score" value="4.2"/><search_score name="percolator_qvalue" '
                   'value="0.001"/><analysis_result>'
                   '<peptideprophet_result probability="0.99"/></analysis_result>')
        self.assert_kept(pepxml(inside), 'peptide score q_value probability scan',
                         [('LC[Carbamidomethyl]M[Oxidation]K', '4.2', '0.001', '0.99', '955')])

    def test_pepxml_with_average_masses_or_fixed_modifications_declared_once(self):
        inside = '<modification_info><mod_aminoacid_mass position="3" mass="147.196"/></modification_info>'
        self.assertEqual(self.read(pepxml(inside, masses='average'), 'peptide'), [('LCM[Oxidation]K',)])
        fixed = '<aminoacid_modification aminoacid="C" massdiff="57.0215" mass="160.0307" variable="N"/>'
        for mass, peptide in (550.26, 'LC[Carbamidomethyl]MK'), (493.24, 'LCMK'):
            text = pepxml('', declared=fixed, attributes=f'calc_neutral_pep_mass="{mass}"')
            self.assertEqual(self.read(text, 'peptide'), [(peptide,)])

    def test_xtandem_labels_on_the_first_residue(self):
        for residues, masses, peptide in (('KLR', [229.16293] * 2, '[TMT6plex]-K[TMT6plex]LR'),
                                          ('ALR', [229.16293], '[TMT6plex]-ALR'),
                                          ('MLR', [15.99491, 42.01057], '[Acetyl]-M[Oxidation]LR'),
                                          ('QLR', [-17.02655], '[Gln->pyro-Glu]-QLR')):
            mods = ''.join(f'<aa at="11" modified="{mass}"/>' for mass in masses)
            text = ('<bioml><group z="2" mh="900"><protein label="P1"><peptide><domain start="11" '
                    f'seq="{residues}">{mods}</domain></peptide></protein></group></bioml>')
            self.assertEqual(self.read(text, 'peptide'), [(peptide,)])

    def test_mztab(self):
        probability = '[MS, MS:1001876, modification probability, 0.{}]'.format
        text = mztab([1, 'MSTK', 'P1', 20, '0-UNIMOD:1,1-MOD:00719', 'ms_run[2]:scan=5'],
                     [2, 'MTSK', 'P1', 30, f'2{probability(8)}|3{probability(2)}-UNIMOD:21',
                      'ms_run[2]:scan=5'],
                     [1, 'MSTK', 'P2', 20, '0-UNIMOD:1,1-MOD:00719', 'ms_run[2]:scan=5'],
                     [1, 'AAK', 'P3', 10, 'null-CHEMMOD:-5.5, 3-CHEMMOD:+CH2', 'ms_run[1]:scan=5'])
        expected = [('a', '1', '[-5.5]?AAK[Methyl]', 'P3', '10', '61.5'),
                    ('b', '1', 'MT[Phospho#g1(0.8)]S[#g1(0.2)]K', 'P1', '30', '61.5'),
                    ('b', '2', '[Acetyl]-M[Oxidation]STK', 'P1;P2', '20', '61.5')]
        self.read(text, 'run')
        self.assertIn("leaves out 'note'", self.warnings)
        self.assert_kept(text, 'run rank peptide proteins score rt', expected, ('tsv', 'mzid', 'mzTab'))
        self.assertIn('\tfile:///C:/my%20runs/a.mzML\n', (self.folder / 'out.mzTab').read_text())

    def test_damaged_mztab(self):
        good = mztab([1, 'AAK', 'P1', 10, 'null', 'ms_run[1]:scan=5'])
        for old, new, cause in (('\t500.25\tx', '', 'line 7: 9 cells'), ('[1]:', '[3]:', 'ms_run[3]'),
                                ('\tnull', '\t9-UNIMOD:1', 'position 9'), ('1.0.0', '2.0.0-M', 'mzTab-M'),
                                (good[good.index('PSH'):], '', 'without a PSM section')):
            self.assert_fails('convert', self.write('in', good.replace(old, new)), '--to', 'tsv',
                              saying=[cause])

    def test_scans_of_mgf_reach_every_format(self):
        self.write('p.fasta', '>P1\nGGGGGGKGGGGGGK\n')
        peaks = ''.join(f'{147.1128 + 57.02146 * n:.4f} 100\n' for n in range(6))
        self.write('a b#1.mgf', ''.join(f'BEGIN IONS\n{key}\nPEPMASS=245.1244\nCHARGE=2+\n{peaks}END IONS\n'
                                        for key in ('SCANS=955', 'TITLE=a.1501.1501.2')))
        for extension in FORMATS:
            self.peakline('search', 'a b#1.mgf', '--fasta', 'p.fasta', '-o', f'out.{extension}')
            self.assertEqual(self.columns(f'out.{extension}', 'scan'), [('955',), ('1501',)])
        self.assertIn('start_scan="1501"', (self.folder / 'out.pepXML').read_text())
        url = (self.folder / 'a b#1.mgf').resolve().as_uri()
        self.assertIn(f'\t{url}\n', (self.folder / 'out.mzTab').read_text())


class Notation(support.Case):
    def test_isotopes_takes_proforma_with_digits_for_a_sequence(self):
        for text, plain in (('<15N>G', 'C2H5[15N]O2'), ('[Methyl]^2?G', 'C4H9NO2'),
                            ('{Glycan:Hex}G', 'C8H15NO7'), ('G[INFO:x|Oxidation]', 'C2H5NO3')):
            self.assertEqual(self.rows('isotopes', text), self.rows('isotopes', '--formula', plain))


class Runs(Case):
    TWO = mzidentml(result(item(2), run=2), result(item(1)), runs=('x/a.mzML', 'b.mgf.gz'))

    def test_they_are_written_back(self):
        self.assert_kept(self.TWO, 'run spectrum rank peptide',
                         [('a', '0', '1', 'LVNEK'), ('b', '0', '1', 'AEFVK')])
        self.assertEqual(json.loads(self.peakline('info', 'in', '--to', 'json').stdout)['runs'], 2)

    def test_files_of_one_name_stay_apart(self):
        self.assert_kept(self.TWO.replace('x/a', '/x/a').replace('b.mgf.gz', '/y/a.mzML'), 'run',
                         [('/x/a.mzML',), ('/y/a.mzML',)])

    def test_identification_runs_of_idxml(self):
        run = ('<IdentificationRun search_engine="{}"><PeptideIdentification score_type="s" '
               'higher_score_better="true"><PeptideHit score="1" sequence="AAK" charge="2"/>'
               '</PeptideIdentification></IdentificationRun>').format
        self.assertEqual(self.read(f'<IdXML>{run("A")}{run("B")}</IdXML>', 'run'), [('run1',), ('run2',)])
        self.assertIn('searches differ', self.warnings)

    def write_maps(self):
        self.write('ids.tsv', 'run\tpeptide\tcharge\tmz\trt\tproteins\nb\tGGK\t2\t600\t50\tP2\n'
                   + 'a\tAAK\t2\t500\t50\tP1\nb\tWWK\t2\t500\t50\tP3\n')
        for name, mz in ('a', 500), ('b', 600), ('c', 600):
            self.write(f'{name}.features.tsv', f'mz\trt\tcharge\tintensity\n{mz}\t50\t2\t100\n')

    def test_link_gives_each_map_its_own(self):
        self.write_maps()
        options = ('--ids', 'ids.tsv', '--mz-tol', '10ppm', '--rt-tol', 5)
        done = self.peakline('link', 'b.features.tsv', 'a.features.tsv', *options)
        self.assertEqual(sorted(row['peptide'] for row in support.table(done.stdout)), ['AAK', 'GGK'])
        self.assertIn('2 of 3 identifications', done.stderr)
        self.assert_fails('link', 'a.features.tsv', 'c.features.tsv', *options,
                          saying=['c.features.tsv', "'b', 'a'"])

    def test_report_counts_them(self):
        self.write_maps()
        self.assertIn('of 2 runs', self.peakline('report', 'ids.tsv', '-o', 'r.html').stderr)


support.main()
