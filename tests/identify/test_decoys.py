"""Decoys: which names mark them, which targets get one, and that none has its target's fragments."""
import random

import support
from support import tandem
from support.tandem import mgf

FIRST, SECOND = 'VNEDYGTAFLQSWR', 'GSYLDEHTQAVK'
FIRST_DECOY, SECOND_DECOY = 'VWSQLFATGYDENR', 'GVAQTHEDLYSK'


class Decoys(tandem.TandemCase):
    def best(self, proteins, *peptides, options=()):
        """The protein and decoy mark of each peptide's match; the messages are in self.said."""
        self.write('proteins.fasta', ''.join(f'>{name}\n{sequence}\n' for name, sequence in proteins))
        self.write('run.mgf', ''.join(map(mgf, peptides)))
        done = self.peakline('search', 'run.mgf', '--fasta', 'proteins.fasta', *options)
        self.said = done.stderr
        return [(row['proteins'], row['decoy']) for row in support.table(done.stdout)]

    def test_one_name_like_a_decoy_s_does_not_stop_the_making_of_decoys(self):
        for odd_one in ('MAGGK', 'MAGGSDEELIT'):
            found = self.best([('a', FIRST), ('b', SECOND), ('Rev_erb', odd_one)], FIRST_DECOY, SECOND_DECOY)
            self.assertEqual(found, [('DECOY_a', '1'), ('DECOY_b', '1')])
            self.assertIn('none for 2 of its 2 targets', self.said)
            self.assertIn("'Rev_erb' is named like a decoy", self.said)

    def test_only_the_targets_that_lack_a_decoy_get_one(self):
        by_name, by_composition = ('rev_b', 'AAAK'), ('DECOY_0001', SECOND[::-1])
        for given in (by_name, by_composition):
            found = self.best([('a', FIRST), ('b', SECOND), given], FIRST_DECOY)
            self.assertEqual(found, [('DECOY_a', '1')])
            self.assertIn('none for 1 of its 2 targets', self.said)
            self.assertNotIn(('DECOY_b', '1'), self.best([('a', FIRST), ('b', SECOND), given], SECOND_DECOY))

    def test_random_decoys_stand_for_as_many_residues(self):
        proteins = [('a', FIRST), ('Random_1', 'A' * len(FIRST))]
        self.assertEqual(self.best(proteins, FIRST_DECOY), [('a', '0')])
        self.assertNotIn('warning', self.said)
        self.assertEqual(self.best([*proteins, ('b', SECOND)], SECOND_DECOY), [('DECOY_b', '1')])

    def test_made_decoys_count_for_the_file_of_their_target(self):
        self.best([('a', FIRST), ('rev_a', FIRST[::-1])], SECOND_DECOY)
        self.write('added.fasta', f'>b\n{SECOND}\n')
        text = self.peakline('search', 'run.mgf', '--fasta', 'proteins.fasta', '--fasta', 'added.fasta',
                             '--to', 'mzid').stdout
        added, = [line.split(' id="')[1].split('"')[0] for line in text.splitlines()
                  if '<SearchDatabase ' in line and 'added.fasta' in line]
        protein, = [line for line in text.splitlines() if 'accession="DECOY_b"' in line]
        self.assertIn(f'searchDatabase_ref="{added}"', protein)

    def test_tags_inside_names(self):
        marks = {'sp|P1_REVERSED|A_HUMAN': '1', 'sp|REV_P1|A_HUMAN': '1', 'tr|P1-decoy|A_HUMAN': '1',
                 'sp|P1|DECOY_A_HUMAN': '1', 'decoy|P1|A_HUMAN': '1', 'sp|P04618|REV_HV1H2': '0',
                 'sp|P21280|REV_VILV': '0', 'sp|Q9UBZ9|REV1_HUMAN': '0', 'REV_HV1H2': '0'}
        for name, mark in marks.items():
            self.assertEqual(self.best([('sp|P1|A_HUMAN', SECOND), (name, FIRST)], FIRST), [(name, mark)])
            kept = self.rows('idfilter', '-', '--rank', 1, input=f'peptide\tproteins\n{FIRST}\t{name}\n')
            self.assertEqual(len(kept), mark == '0', name)
        self.assertEqual(self.best([('sp|P1|A_HUMAN', SECOND), ('sp|P1.x|A_HUMAN', FIRST)], FIRST,
                                   options=('--decoy-tag', '.x')), [('sp|P1.x|A_HUMAN', '1')])

    def test_no_decoy_has_its_target_s_fragments(self):
        draw = random.Random(1)
        inner = [letter for letter in tandem.MASS if letter not in 'KRPCMI']
        plain = [first + ''.join(draw.sample(inner, 11)) + last
                 for first in 'ADEFGHILMNQSTVWY' for last in 'KR'] + ['AGSYLDLYSGK']
        self.write('proteins.fasta', ''.join(f'>p{i}\n{peptide}\n' for i, peptide in enumerate(plain)))
        for added in (0, 28.0313, 33.02):
            peptides = [f'[+{added}]-{peptide}' if added else peptide for peptide in plain]
            mods = ('--fixed-mods', f'+{added}@N-term' if added else 'none')
            for ions, electrons in (('by', False), ('cz', True), ('bcyz', False), ('bcyz', True)):
                self.write('run.mgf', ''.join(mgf(peptide, electrons=electrons) for peptide in peptides))
                rows = self.search('--ions', ions, '--top', 2, '--fragment-tol', '0.5Da', *mods,
                                   run='run.mgf')
                for number, peptide in enumerate(peptides):
                    best, second = [row for row in rows if row['spectrum'] == str(number)]
                    self.assertEqual((best['peptide'], best['decoy']), (peptide, '0'))
                    self.assertLess(float(second['engine_score']), 0.6 * float(best['engine_score']), peptide)


if __name__ == '__main__':
    support.main()
