"""Pairs and triplets, against runs that are written from theory."""
import random
import statistics

import support
from support.labels import survey_run

LYS4, LYS8, ARG6, ARG10 = 4.025107, 8.014199, 6.020129, 10.008269
DIMETHYL4, DIMETHYL8, OXYGEN = 4.025107, 8.044370, 2.004246


def peptides(count=40, seed=3):
    """The m/z, charge, apex and amount of the lightest forms."""
    draw = random.Random(seed)
    masses = [(draw.randrange(900, 2300) * 1.0005 + draw.gauss(0, 0.04), draw.choice([2, 2, 3]))
              for _ in range(count)]
    return [(mass / charge + 1.00728, charge, draw.uniform(25, 175), 10 ** draw.uniform(5, 6.5))
            for mass, charge in masses]


class Multiplex(support.Case):
    def check(self, labels, forms, ratios, within=0.1):
        """`forms` gives the shift, delay and share of each form of the peptide with that number."""
        light = peptides()
        ions = [(mz + shift / charge, charge, apex + delay, amount * share)
                for i, (mz, charge, apex, amount) in enumerate(light) for shift, delay, share in forms(i)]
        rows = self.rows('multiplex', self.write('run.mzML', survey_run(ions)), '--labels', labels)
        names = labels.split(',')
        self.assertEqual(list(rows[0])[:3 + len(names)], ['mz', 'charge', 'rt', *names])
        right = [row for row in rows
                 if any(abs(float(row['mz']) - mz) < 0.005 and int(row['charge']) == charge
                        and abs(float(row['rt']) - apex) < 3 for mz, charge, apex, _ in light)]
        self.assertGreaterEqual(len(right), 0.9 * len(light))
        self.assertLessEqual(len(rows), min(len(right) + 1, len(light)))
        for name, ratio in zip(names[1:], ratios):
            errors = sorted(abs(float(row[name]) / float(row[names[0]]) / ratio - 1) for row in right)
            self.assertLess(errors[-3], within, name)
        return right

    def test_silac_with_any_number_of_sites(self):
        shifts = [LYS8, ARG10, LYS8 + ARG10, 2 * LYS8, 2 * LYS8 + ARG10]
        rows = self.check('Lys0+Arg0,Lys8+Arg10', lambda i: [(0, 0, 1), (shifts[i % 5], 0, 0.5)], [0.5], 0.05)
        self.assertEqual({row['sites'] for row in rows}, {'1', '2', '3'})

    def test_labels_in_any_order(self):
        self.check('icat9,icat0', lambda i: [(0, 0, 1), (9.03019, 0, 3)], [1 / 3])

    def test_overlapping_triplets(self):
        self.check('none,Lys4Arg6,Lys8Arg10',
                   lambda i: [(0, 0, 1), ([LYS4, ARG6][i % 2], 0, 0.4), ([LYS8, ARG10][i % 2], 0, 2)],
                   [0.4, 2])

    def test_deuterium_elutes_earlier(self):
        rows = self.check('dimethyl0,dimethyl8', lambda i: [(0, 0, 1), (DIMETHYL8 * (1 + i % 2), -5, 2)],
                          [2], 0.05)
        self.assertAlmostEqual(statistics.median(float(row['rt_shift']) for row in rows), -5, delta=0.6)

    def test_a_partner_too_weak_for_a_feature(self):
        rows = self.check('dimethyl0,dimethyl4,dimethyl8',
                          lambda i: [(0, 0, 1), (2 * DIMETHYL4, 0, 1), (2 * DIMETHYL8, 0, 0.01)],
                          [1, 0.01], 0.3)
        self.assertTrue(all(float(row['dimethyl8']) > 0 for row in rows))

    def test_a_partner_a_five_hundredth_as_strong(self):
        ions = [(mz + shift / charge, charge, apex, amount)
                for mz, charge, apex, _ in peptides() for shift, amount in ((0, 2e3), (LYS8, 1e6))]
        rows = self.rows('multiplex', self.write('run.mzML', survey_run(ions)), '--labels', 'Lys0,Lys8')
        self.assertGreaterEqual(len(rows), 38)
        for row in rows:
            self.assertAlmostEqual(float(row['Lys8']) / float(row['Lys0']), 500, delta=75)

    def test_incomplete_exchange_of_oxygen(self):
        exchanged = 0.8
        self.check('16O,18O', lambda i: [(0, 0, 1 + 2 * (1 - exchanged) ** 2),
                                         (OXYGEN, 0, 4 * exchanged * (1 - exchanged)),
                                         (2 * OXYGEN, 0, 2 * exchanged ** 2)], [2], 0.15)

    def test_an_unlabelled_run_has_no_pairs(self):
        run = self.write('run.mzML', survey_run(peptides(200)))
        for labels in 'dimethyl0,dimethyl4', '16O,18O', 'none,Lys8+Arg10':
            done = self.peakline('multiplex', run, '--labels', labels)
            self.assertLessEqual(len(support.table(done.stdout)), 2)
            self.assertIn('check --labels', done.stderr)

    def test_bad_labels(self):
        run = self.write('run.mzML', survey_run([], 5))
        for labels, cause in [('Lys8', 'each sample'), ('Lys0,Lys7', "'Lys7' is not a label"),
                              ('none,Lys0', 'same label'), ('Lys0,Lys4+Lys8', 'one site'),
                              ('Lys0,,Lys8', 'empty')]:
            self.assert_fails('multiplex', run, '--labels', labels, saying=['--labels', cause], status=2)


if __name__ == '__main__':
    support.main()
