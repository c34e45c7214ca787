"""Real dimethyl runs against the pairs of OpenMS's FeatureFinderMultiplex, and a real run without labels."""
import xml.etree.ElementTree as ElementTree

import support


class RealMultiplets(support.Case):
    def test_the_pairs_of_openms(self):
        compared = 0
        for number, masses in (1, '08'), (5, '06'), (8, '048'), (10, '06'):
            labels = ['dimethyl' + mass for mass in masses]
            stem = support.DATA / 'labelled' / f'dimethyl_{number}'
            rows = self.rows('multiplex', f'{stem}.mzML.gz', '--labels', ','.join(labels))
            for group in ElementTree.parse(f'{stem}.openms.consensusXML').iter('consensusElement'):
                light, *heavy = group.iter('element')
                for label, other in zip(labels[1:], heavy):
                    row, = [row for row in rows if abs(float(row['mz']) - float(light.get('mz'))) < 0.005
                            and row['charge'] == light.get('charge')]
                    ratio = float(other.get('it')) / float(light.get('it'))
                    self.assertAlmostEqual(float(row[label]) / float(row[labels[0]]) / ratio, 1, delta=0.2)
                    compared += 1
        self.assertEqual(compared, 7)

    def test_quantify_lists_the_same_pairs(self):
        options = support.DATA / 'labelled' / 'dimethyl_10.mzML.gz', '--labels', 'dimethyl0,dimethyl6'
        self.peakline('quantify', *options, '--out-dir', '.')
        ions = support.table((self.folder / 'ions.tsv').read_text())
        pairs = sorted(self.rows('multiplex', *options), key=lambda row: float(row['mz']))
        self.assertEqual([row['mz'] for row in ions], [row['mz'] for row in pairs])
        for ion, pair in zip(ions, pairs):
            self.assertAlmostEqual(float(ion['dimethyl_10_dimethyl6']) / float(pair['dimethyl6']), 1, 4)

    def test_peptides_without_labels_get_no_heavy_form(self):
        self.peakline('quantify', support.DATA / 'lcms' / 'hek_3.mzML.gz', '--labels', 'none,Lys8+Arg10',
                      '--fasta', support.DATA / 'proteins' / 'human_with_entrapment.fasta.gz',
                      '--out-dir', '.')
        ratios = [float(row['hek_3_Lys8+Arg10'] or 0) / float(row['hek_3_none'])
                  for row in support.table((self.folder / 'ions.tsv').read_text()) if row['hek_3_none']]
        self.assertGreater(len(ratios), 150)
        self.assertLess(sum(ratio > 0.1 for ratio in ratios), 0.05 * len(ratios))
        self.assertIn('the channel Lys8+Arg10 has', (self.folder / 'runs.tsv').read_text())

    def test_nothing_is_invented(self):
        for labels in 'dimethyl0,dimethyl4,dimethyl8', 'none,Lys8+Arg10', '16O,18O':
            self.assertLessEqual(
                len(self.rows('multiplex', support.DATA / 'lcms' / 'hek_2.mzML.gz', '--labels', labels)), 2)


if __name__ == '__main__':
    support.main(shared=True)
