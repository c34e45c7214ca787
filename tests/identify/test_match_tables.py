"""Tables of matches as other programs write them."""
import support

# Monoisotopic, from the elements: ACDK, carbamidomethyl, oxygen and TMT6plex.
ACDK, CAM, OXYGEN, TMT = 435.17877, 57.02146, 15.99491, 229.16293


class Tables(support.Case):
    def save(self, *lines):
        self.write('in.tsv', ''.join('\t'.join(map(str, line)) + '\n' for line in lines))

    def read(self, *lines, columns):
        self.save(*lines)
        done = self.peakline('convert', 'in.tsv', '--to', 'tsv')
        self.warnings = done.stderr
        return [tuple(row[name] for name in columns.split()) for row in support.table(done.stdout)]

    def test_notations_of_peptides(self):
        oxidised = '[Acetyl]-PEM[Oxidation]K'
        cases = {'n[43]PEM[147]K': oxidised, 'K.n[42.0106]PEM[15.9949]K.A': oxidised,
                 'n[43.0184]PEM[147.0354]K': oxidised, '_(ac)PEM(ox)K_': oxidised,
                 '_(Acetyl (Protein N-term))PEM(Oxidation (M))K_': oxidised,
                 '_[Acetyl (Protein N-term)]PEM[Oxidation (M)]K_': oxidised,
                 '(UniMod:1)PEM(UniMod:35)K': oxidised, '-.+42.011PEM+15.995K.-': oxidised,
                 '.(Acetyl)PEM(Oxidation)K': oxidised,
                 'PEM(+15.99)K': 'PEM[Oxidation]K', '_ApSK_': 'AS[Phospho]K', '[K].PEK.[R]': 'PEK',
                 'n[230]C[160]K[357]': '[TMT6plex]-C[Carbamidomethyl]K[TMT6plex]',
                 'PEKc[16]': 'PEK-[Amidated]', 'Q[111]EK': '[Gln->pyro-Glu]-QEK', 'PEK/2': 'PEK'}
        kept = ['[+42.0106]-PEM[+15.9949]K', '<[Carbamidomethyl]@C,M><13C>CK', '[Phospho]^2?STK', '{Hex}NK',
                'P(ST)[Phospho]K', 'K[DSS#XL1]//K[#XL1]', 'K[Label:13C(6)15N(2)]', 'PEK[Unheard of]']
        cases.update(zip(kept, kept))
        found = self.read(['peptide', 'score'], *([text, 1] for text in cases), columns='peptide')
        self.assertEqual(dict(zip(cases, (row[0] for row in found))), cases)

    def test_notations_that_tell_no_modification_are_named(self):
        for peptide, listed, named in (('PEM*K', '', 'SEQUEST'), ('PEW[400]K', '', 'Trans-Proteomic'),
                                       ('_PEK(me)_', '', 'MaxQuant'), ('PEmK', '', 'Proteome Discoverer'),
                                       ('PEMK', 'Oxidation (M)', 'does not place'),
                                       ('PEMK', '2M(15.9949)', 'does not fit')):
            self.save(['peptide', 'modifications', 'score'], [peptide, listed, 1])
            self.assert_fails('convert', 'in.tsv', '--to', 'tsv', saying=['in.tsv: line 2', named])

    def test_lists_beside_a_bare_sequence(self):
        lists = ['0|Acetyl|3|Oxidation', 'N-term(42.0106), 3M(15.9949)', '0-UNIMOD:1,3-UNIMOD:35',
                 'N-Term(Prot)(Acetyl); M3(Oxidation)', '1_V_42.010565_N,3_V_15.9949']
        found = self.read(['Sequence', 'Modifications', 'score'], *(['PEMK', text, 1] for text in lists),
                          columns='peptide')
        self.assertEqual(found, [('[Acetyl]-PEM[Oxidation]K',)] * len(lists))

    def test_maxquant(self):
        found = self.read(
            ['Raw file', 'Scan number', 'Sequence', 'Modifications', 'Modified sequence', 'Proteins',
             'Charge', 'm/z', 'Mass', 'Retention time', 'PEP', 'Score', 'Reverse', 'Intensity'],
            ['a', 7, 'ACDK', 'Unmodified', '_ACDK_', 'P1;P2', 2, 247.1, ACDK + CAM, 2, 0.01, 90, '', 5],
            ['b', 7, 'ACDK', 'Oxidation (D)', '_ACD(Oxidation (D))K_', 'P1', 2, 255.1, ACDK + CAM + OXYGEN, 3,
             0.5, 20, '+', 5],
            ['a', 9, 'ACDK', 'Unmodified', '_ACDK_', 'P1', 2, 476.3, ACDK + CAM + 2 * TMT, 4, 0.1, 50, '', 5],
            columns='run scan peptide rt decoy score pep')
        self.assertEqual(found, [('a', '7', 'AC[Carbamidomethyl]DK', '120', '0', '90', '0.01'),
                                 ('a', '9', '[TMT6plex]-AC[Carbamidomethyl]DK[TMT6plex]', '240', '0', '50',
                                  '0.1'),
                                 ('b', '7', 'AC[Carbamidomethyl]D[Oxidation]K', '180', '1', '20', '0.5')])
        self.assertIn("leaves out 'Intensity'", self.warnings)

    def test_sage(self):
        found = self.read(
            ['psm_id', 'peptide', 'proteins', 'filename', 'scannr', 'rank', 'label', 'expmass', 'charge',
             'hyperscore', 'rt', 'predicted_rt', 'sage_discriminant_score', 'posterior_error', 'spectrum_q',
             'peptide_q'],
            [1, 'PEK', 'P1', 'a.mzML', 'controllerType=0 scan=5', 1, 1, 1000, 2, 40, 1.5, 0.4, 2, -30, 0.001,
             0.002],
            [2, 'EPK', 'P1', 'a.mzML', 'controllerType=0 scan=5', 2, -1, 1000, 2, 9, 1.5, 0.4, -1, -1, 0.5,
             0.6],
            columns='spectrum scan rank decoy rt score engine_score q_value peptide_q_value mz')
        self.assertEqual(found, [('0', '5', '1', '0', '90', '2', '40', '0.001', '0.002', '501.0072765'),
                                 ('0', '5', '2', '1', '90', '-1', '9', '0.5', '0.6', '501.0072765')])

    def test_percolator(self):
        found = self.read(['PSMId', 'score', 'q-value', 'posterior_error_prob', 'peptide', 'proteinIds'],
                          ['my_run_12_2_1', 3, 0.001, 1e-5, 'K.AM[15.9949]CK.A', 'P1', 'P2'],
                          ['other.12.12.3_1', 2, 0.002, 1e-4, 'K.PEK.-', 'P3'],
                          columns='run scan charge peptide proteins q_value pep')
        self.assertEqual([row[:6] for row in found],
                         [('my_run', '12', '2', 'AM[Oxidation]CK', 'P1;P2', '0.001'),
                          ('other', '12', '3', 'PEK', 'P3', '0.002')])
        self.assertEqual(float(found[0][6]), 1e-5)
        self.assertIn('fixed modifications', self.warnings)
        found = self.read(['SpecId', 'Label', 'ScanNr', 'CalcMass', 'Xcorr', 'Peptide', 'Proteins'],
                          ['DefaultDirection', '-', '-', 0, 1],
                          ['a_4_2_2', -1, 4, ACDK + CAM + 1.00728, 2.5, 'K.ACDK.A', 'P1'],
                          columns='peptide decoy rank score')
        self.assertEqual(found, [('AC[Carbamidomethyl]DK', '1', '2', '2.5')])

    def test_fragpipe(self):
        found = self.read(
            ['Spectrum', 'Spectrum File', 'Peptide', 'Modified Peptide', 'Charge', 'Retention',
             'Observed M/Z',
             'Expectation', 'Hyperscore', 'PeptideProphet Probability', 'Intensity', 'Assigned Modifications',
             'Protein', 'Mapped Proteins'],
            ['a.00012.00012.2', 'interact.pep.xml', 'CMK', 'CM[147]K', 2, 61, 500, 0.01, 30, 0.99, 5,
             '1C(57.0215), 2M(15.9949)', 'P1', 'P2, P3'],
            ['b.00012.00012.2', 'interact.pep.xml', 'PEK', '', 2, 62, 500, 0.01, 30, 0.9, 5, '', 'P1', ''],
            columns='run scan peptide proteins rt mz probability')
        self.assertEqual(found,
                         [('a', '12', 'C[Carbamidomethyl]M[Oxidation]K', 'P1;P2;P3', '61', '500', '0.99'),
                          ('b', '12', 'PEK', 'P1', '62', '500', '0.9')])

    def test_comet_and_crux(self):
        found = self.read(
            ['CometVersion 2019.01', 'run', 'a date', 'db.fasta'],
            ['scan', 'num', 'charge', 'exp_neutral_mass', 'calc_neutral_mass', 'e-value', 'xcorr',
             'plain_peptide', 'modified_peptide', 'protein', 'modifications', 'retention_time_sec'],
            [3, 2, 2, 492.2, ACDK + CAM, 0.1, 2, 'ACDK', 'K.ACDK.A', 'P1,P2', '2_S_57.021464', 70],
            columns='scan rank peptide proteins score engine_score rt')
        self.assertEqual(found, [('3', '2', 'AC[Carbamidomethyl]DK', 'P1;P2', '1', '2', '70')])
        found = self.read(
            ['file', 'scan', 'charge', 'spectrum precursor m/z', 'peptide mass', 'xcorr score', 'xcorr rank',
             'sequence', 'protein id', 'target/decoy', 'tdc q-value'],
            ['a.ms2', 3, 2, 247.1, ACDK + CAM, 4, 1, 'ACDK', 'P1(12),P2(3)', 'target', 0.001],
            ['a.ms2', 4, 2, 247.1, ACDK + CAM, 1, 1, 'ADCK', 'P1(12)', 'decoy', 0.3],
            columns='peptide proteins decoy score q_value')
        self.assertEqual(found, [('AC[Carbamidomethyl]DK', 'P1;P2', '0', '4', '0.001'),
                                 ('ADC[Carbamidomethyl]K', 'P1', '1', '1', '0.3')])

    def test_diann_and_msgf(self):
        found = self.read(
            ['File.Name', 'Run', 'Protein.Group', 'Protein.Ids', 'Modified.Sequence', 'Stripped.Sequence',
             'Precursor.Id', 'Precursor.Charge', 'Q.Value', 'PEP', 'Protein.Q.Value', 'RT', 'Predicted.RT'],
            ['D:\\a.raw', 'a', 'P1', 'P1;P2', 'AC(UniMod:4)K', 'ACK', 'AC(UniMod:4)K2', 2, 0.001, 0.01, 0.1,
             2, 3],
            columns='run peptide proteins charge q_value rt')
        self.assertEqual(found, [('a', 'AC[Carbamidomethyl]K', 'P1;P2', '2', '0.001', '120')])
        found = self.read(
            ['#SpecFile', 'SpecID', 'ScanNum', 'Precursor', 'Charge', 'Peptide', 'Protein', 'MSGFScore',
             'SpecEValue', 'EValue', 'QValue'],
            ['a.mgf', 'index=4', -1, 500, 2, 'AC+57.021K', 'P1(pre=K,post=A);P2(pre=-,post=A)', 80, 1e-9,
             0.01, 0],
            columns='spectrum peptide proteins expect q_value mz')
        self.assertEqual(found, [('4', 'AC[Carbamidomethyl]K', 'P1;P2', '0.01', '0', '500')])

    def test_percolator_with_charges_in_peptides_and_names_of_dta_files(self):
        found = self.read(['PSMId', 'score', 'q-value', 'peptide', 'proteinIds'],
                          ['a.7.7.3.dta', 1, 0, 'K.PEMK.A', 'P1'], ['b', 1, 0, 'K.PEM[15.9949]K2.A', 'P1'],
                          ['c', 1, 0, 'K.PEM[15.9949]4.-', 'P1'], ['d', 1, 0, 'K.PEM+16.A', 'P1'],
                          columns='peptide charge scan')
        self.assertEqual(found, [('PEMK', '3', '7'), ('PEM[Oxidation]K', '2', ''),
                                 ('PEM[Oxidation]', '4', ''), ('PEM[Oxidation]', '0', '')])

    def test_sage_with_masses_and_mobilities(self):
        found = self.read(['psm_id', 'peptide', 'scannr', 'ion_mobility', 'sage_discriminant_score'],
                          [1, '[+42.0106]-AC[+57.0215]K', 'scan=1', 0.9, 1],
                          [2, 'AK[+12.3456]', 'scan=2', 0.0, 1],
                          columns='peptide mobility')
        self.assertEqual(found, [('[Acetyl]-AC[Carbamidomethyl]K', '0.9'), ('AK[+12.3456]', '')])

    def test_matches_may_have_an_intensity(self):
        found = self.read(['peptide', 'mz', 'Intensity', 'q-value'], ['PEK', 373.2, 100, 0.01],
                          columns='peptide q_value')
        self.assertEqual(found, [('PEK', '0.01')])
        self.assertIn("'Intensity'", self.warnings)

    def test_peaks(self):
        found = self.read(['Peptide', '-10lgP', 'm/z', 'Z', 'RT', 'Area', 'Scan', 'Accession', 'PTM'],
                          ['AM(+15.99)K', 55, 301.1, 2, 2.5, 1e5, 'F1:7', 'P1|A:P2|B', 'Oxidation (M)'],
                          columns='peptide score rt scan proteins')
        self.assertEqual(found, [('AM[Oxidation]K', '55', '150', '7', 'P1|A;P2|B')])

    def test_a_column_of_scans_parts_spectra_unless_each_row_has_its_own(self):
        header = ['mz', 'rt', 'Scan', 'charge', 'intensity']
        for more, scans, content in (([], (1, 1, 1, 2), 'spectra'), ([], (1, 2, 3, 4), 'features'),
                                     (['quality'], (1, 1, 1, 2), 'features')):
            self.save(header + more,
                      *([100 + i, scan, scan, 1, 5] + [1] * len(more) for i, scan in enumerate(scans)))
            self.assertRegex(self.peakline('info', 'in.tsv').stdout, f'content +{content}')

    def test_titles_of_spectra_are_no_headings(self):
        for text in ('BEGIN IONS\nTITLE=a spectrum, peptide, score\nPEPMASS=500\n100 5\nEND IONS\n',
                     'peptide at charge two\n100 5\n101 6\n', 'mz\tint\tcharge\tsequence\n100\t5\t1\tAK\n'):
            self.assertRegex(self.peakline('info', self.write('in', text)).stdout, 'content +spectra')

    def test_a_table_without_spectra_converts(self):
        self.save(['peptide', 'charge', 'mz', 'score', 'proteins'], ['PEPTIDEK', 2, 464.7347, 5, 'P1'])
        self.peakline('convert', 'in.tsv', '-o', 'out.pepXML')
        row, = self.rows('convert', 'out.pepXML')
        self.assertEqual((row['peptide'], row['score'], row['proteins']), ('PEPTIDEK', '5', 'P1'))
        self.assertNotIn('scan', row)


support.main()
