"""What other programs and older versions of the formats say in words of their own."""
import xml.etree.ElementTree as ElementTree

import support
from support import dialects, spectra


class Dialects(support.Case):
    def columns(self, text, names):
        rows = self.rows('convert', self.write('in.xml', text), '--to', 'tsv')
        return [tuple(row[name] for name in names.split()) for row in rows]

    def converted(self, text, extension):
        self.peakline('convert', self.write('in.xml', text), '-o', f'out.{extension}')
        return self.folder / f'out.{extension}'

    def variable_modifications(self, text):
        tree = ElementTree.parse(self.converted(text, 'idXML'))
        return [element.get('name') for element in tree.iter('VariableModification')]

    def last_spectrum(self, text):
        element = spectra.elements(self.converted(text, 'mzML'))[-1]
        return spectra.terms(element), spectra.arrays(element)

    def assert_terms(self, found, expected):
        self.assertEqual({number: found.get(number) for number in expected}, expected)

    def test_mascot_lists_matches_under_proteins_queries_and_neither(self):
        rows = self.columns(dialects.MASCOT, 'spectrum native_id rt rank peptide charge proteins')
        self.assertEqual(rows, [
            ('0', 'first', '61.5', '1', '[Acetyl]-AM[Oxidation]DC[Carbamidomethyl]K', '2', 'P1'),
            ('0', 'first', '61.5', '2', 'LLDEK', '2', ''),
            ('1', 'second', '90', '1', 'GGSK', '-3', '')])
        search = ElementTree.parse(self.converted(dialects.MASCOT, 'idXML')).find('SearchParameters')
        self.assertEqual((search.get('precursor_peak_tolerance'), search.get('peak_mass_tolerance')),
                         ('10', '0.02'))

    def test_xtandem_marks_its_decoys_in_the_description(self):
        self.assertEqual(self.columns(dialects.XTANDEM, 'peptide proteins decoy rt'),
                         [('AM[Oxidation]DCK', 'P1:reversed', '1', '27.5')])

    def test_mzidentml_1_0_with_a_substitution_and_minutes(self):
        self.assertEqual(self.columns(dialects.MZIDENTML_1_0, 'peptide proteins score rt protein_group'),
                         [('AM[Oxidation]ECK', 'P1', '70', '90', '1')])
        self.assertEqual(self.variable_modifications(dialects.MZIDENTML_1_0),
                         ['Gln->pyro-Glu (N-term Q)', 'Amidated (Protein C-term)'])

    def test_pepxml_names_termini_in_three_ways(self):
        self.assertEqual(self.columns(dialects.PEPXML, 'peptide charge proteins'),
                         [('[Gln->pyro-Glu]-QMDEK', '2', 'P1;P2'), ('[Acetyl]-AGDEK', '-2', 'P3')])
        self.assertEqual(self.variable_modifications(dialects.PEPXML), [
            'Acetyl (Protein N-term)', 'Gln->pyro-Glu (N-term Q)', 'Amidated (Protein C-term K)'])

    def test_featurexml_with_both_kinds_of_hull_and_a_subordinate(self):
        row, = self.columns(dialects.FEATUREXML,
                            'rt rt_start rt_end mz_span fwhm faims rt_original mz_original')
        self.assertEqual([float(cell) for cell in row], [60, 55, 70, 1, 6, -45, 58, 499.9])

    def test_trafoxml_goes_on_at_its_mean_slope(self):
        row, = self.rows('dewarp', self.write('in.featureXML', dialects.FEATUREXML), '--to', 'tsv',
                         '--warp', self.write('warp.trafoXML', dialects.TRAFOXML))
        self.assertEqual((float(row['rt']), float(row['mz'])), (120, 501))

    def test_mzxml_with_nested_scans_and_an_array_for_each_content(self):
        terms, arrays = self.last_spectrum(dialects.MZXML)
        self.assertEqual((arrays[spectra.MZ], arrays[spectra.INTENSITY]), ([150], [7]))
        self.assert_terms(terms, {1000016: '95', 1000744: '300', 1000828: '1', 1000598: '', 1000045: '35',
                                  1000796: 'second', spectra.CENTROID: ''})
        first = spectra.elements(self.folder / 'out.mzML')[0]
        self.assertEqual(first.get('spotID'), 'A1')
        self.assert_terms(spectra.terms(first), {1000016: '90.5', 1000129: '', 1001581: '-45'})

    def test_mzdata_and_mzml_1_0_in_minutes(self):
        for text, precursor in (dialects.MZDATA, '300'), (dialects.MZML_1_0, '300.5'):
            with self.subTest(precursor):
                terms, arrays = self.last_spectrum(text)
                self.assertEqual((arrays[spectra.MZ], arrays[spectra.INTENSITY]), ([200, 300], [1, 2]))
                self.assert_terms(terms, {1000016: '90', 1000744: precursor, 1000042: '9', 1000133: '',
                                          1000045: '35', 1000129: '', 1000512: 'ITMS', spectra.CENTROID: ''})


support.main()
