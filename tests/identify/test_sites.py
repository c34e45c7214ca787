"""The probabilities of the sites of modifications, and the loss of phosphoric acid."""
import re
import shutil
import unittest

import support
from support import tandem
from support.tandem import PROTON, WATER, fragments, mgf, residue_masses

ACID = 97.976896
MODS = ('--variable-mods', 'Phospho, Oxidation')


def probabilities(row):
    return {site: float(value) for site, value in
            (entry.split('=') for entry in row['site_probabilities'].split(';') if entry)}


def sites(peptide):
    return {f'{letter}{place}[{name}]'
            for place, (letter, name) in enumerate(re.findall(r'([A-Z])(?:\[(.*?)\])?', peptide), 1) if name}


class Simulated(tandem.TandemCase):
    def test_sites_are_right_as_often_as_stated(self):
        for instrument in ('orbitrap', 'trap'):
            self.simulate(2000, 60, '--instrument', instrument, '--phosphorylated', 0.9, '--noise', 2)
            truth = support.table((self.folder / 'truth.tsv').read_text())
            rows = tandem.confident(self.search(*MODS))
            judged = [(chance, site in sites(truth[int(row['spectrum'])]['peptide']))
                      for row in rows for site, chance in probabilities(row).items() if 'Phospho' in site]
            sure = [right for chance, right in judged if chance >= 0.95]
            self.assertGreater(len(sure), 600, instrument)
            self.assertGreater(sum(sure) / len(sure), 0.98, instrument)
            doubtful = [(chance, right) for chance, right in judged if 0.5 <= chance < 0.95]
            bias = sum(right - chance for chance, right in doubtful) / len(doubtful)
            self.assertLess(abs(bias), 0.12, instrument)


class SingleSpectra(tandem.TandemCase):
    def match(self, peptide, peaks, *options):
        self.write('proteins.fasta', '>p\n' + re.sub(r'\[.*?\]', '', peptide))
        self.write('run.mgf', mgf(peptide, peaks=[(mz, 100) for mz in sorted(peaks)]))
        return self.search(*MODS, '--fragment-tol', '20ppm', *options, run='run.mgf')

    def test_sites_that_no_ion_tells_apart_share_the_probability(self):
        peptide, other = 'AEDLS[Phospho]SGFYVNK', 'AEDLSS[Phospho]GFYVNK'
        row, = self.match(peptide, fragments(peptide))
        self.assertEqual(row['peptide'], peptide)
        self.assertGreater(probabilities(row)['S5[Phospho]'], 0.99)
        shared = {round(mz, 4) for mz in fragments(peptide)} & {round(mz, 4) for mz in fragments(other)}
        rows = self.match(peptide, shared, '--top', 2)
        self.assertEqual({row['peptide'] for row in rows}, {peptide, other})
        for site in ('S5[Phospho]', 'S6[Phospho]'):
            self.assertAlmostEqual(probabilities(rows[0])[site], 0.5, delta=0.1)

    def test_the_probabilities_add_up_to_the_number_of_modifications(self):
        peptide = 'AS[Phospho]TDLSGT[Phospho]YVNK'
        row, = self.match(peptide, fragments(peptide)[::3])
        self.assertAlmostEqual(sum(probabilities(row).values()), 2, delta=0.005)
        self.assertEqual(self.match('AEDLGFVNK', fragments('AEDLGFVNK'))[0]['site_probabilities'], '')

    @unittest.skipUnless(shutil.which('comet-ms'), 'needs Comet')
    def test_an_outside_engine_s_matches_get_them_too(self):
        peptide = 'AEDLS[Phospho]SGFYVNK'
        row, = self.match(peptide, fragments(peptide), '--engine', 'comet')
        self.assertGreater(probabilities(row)['S5[Phospho]'], 0.99)

    def gain(self, peptide, added, *options):
        """What the added peaks give to the score, beyond what as many stray ones do."""
        base = fragments(peptide)[1::2]
        scores = [float(self.match(peptide, base + [mz + shift for mz in added], *options)[0]['engine_score'])
                  for shift in (0, 0.3)]
        return scores[0] - scores[1]

    def test_serine_and_threonine_lose_phosphoric_acid_under_collisions(self):
        for residue, options, loses in (('S', (), True), ('T', (), True), ('Y', (), False),
                                        ('S', ('--ions', 'bcyz'), False)):
            peptide = f'AEDLGFVN{residue}[Phospho]GK'
            masses = residue_masses(peptide)
            y_ions = [sum(masses[-size:]) + WATER + PROTON - ACID for size in range(3, 9)]
            precursor = [(sum(masses) + WATER - ACID) / 2 + PROTON]
            for added, least in ((y_ions, 10), (precursor, 1)):
                gain = self.gain(peptide, added, *options)
                self.assertTrue(gain > least if loses else abs(gain) < 0.1, (residue, options, gain))

    def test_every_format_keeps_the_probabilities(self):
        peptide = 'AEDLS[Phospho]SGFM[Oxidation]VNK'
        row, = self.match(peptide, fragments(peptide)[:6] + fragments(peptide)[-6:])
        self.assertLess(probabilities(row)['S5[Phospho]'], 0.9)
        for name in ('ids.tsv', 'ids.mzid', 'ids.pepXML', 'ids.idXML', 'ids.mzTab'):
            self.search(*MODS, '--fragment-tol', '20ppm', '-o', name, run='run.mgf')
            self.assertEqual(self.rows('convert', name)[0]['site_probabilities'],
                             row['site_probabilities'], name)
        self.assertRegex((self.folder / 'ids.mzTab').read_text(),
                         r'\t[56]\[MS,MS:1001876,modification probability,0\.\d+\]-UNIMOD:21,9-UNIMOD:35\t')


if __name__ == '__main__':
    support.main()
