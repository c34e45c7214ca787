"""calibrate on lists that the peptide mass rule does not suit, and with the user's anchors."""
import itertools
import random
import statistics
import sys

import support

sys.path.insert(0, str(support.ROOT / 'bench'))
import plate  # noqa: E402

# Sodiated N-glycans: Hex, HexNAc, dHex and an ethyl ester of NeuAc.
UNITS = [162.052824, 203.079373, 146.057909, 319.126717]
GLYCANS = sorted(40.999786 + sum(count * unit for count, unit in zip(counts, UNITS))
                 for counts in itertools.product(range(3, 8), range(2, 6), (0, 1), (0, 1)))
ANCHORS = GLYCANS[5::22]


def measured(rng, true, ppm):
    return [mz * (1 + ppm * 1e-6) + rng.gauss(0, 0.005) for mz in true]


class Anchors(support.Case):
    def calibrate(self, lists, *options):
        """The run, and for each list its model and its mean error at m/z 1800, in Da."""
        table = plate.table((f'A{i + 1}', masses) for i, (_, masses) in enumerate(lists))
        done = self.peakline('calibrate', self.write('p.tsv', table), '--models', 'models.tsv', *options)
        rows = iter(support.table(done.stdout))
        errors = [1800 * statistics.mean(float(next(rows)['mz']) / mz - 1 for mz in true)
                  for true, _ in lists]
        return done, support.table((self.folder / 'models.tsv').read_text()), errors

    def anchors(self, masses):
        return ['--anchors', self.write('anchors.txt', ''.join(f'{mz}\n' for mz in masses))]

    def glycan_lists(self, offsets):
        rng = random.Random(1)
        lists = [sorted({*rng.sample(GLYCANS, 55), *ANCHORS}) for _ in offsets]
        return [(true, measured(rng, true, ppm)) for true, ppm in zip(lists, offsets)]

    def test_anchors_are_found_far_beyond_the_window(self):
        for offsets, method in itertools.product([[-430], [-1200, -1150, -1250], [900, -700, 100, 150] * 3],
                                                 ['auto', 'internal', 'mst']):
            with self.subTest(offsets=offsets, method=method):
                _, _, errors = self.calibrate(self.glycan_lists(offsets), '--method', method,
                                              *self.anchors(ANCHORS))
                self.assertLess(max(map(abs, errors)), 0.01)

    def test_isotope_peaks_are_not_taken_for_the_anchors(self):
        """At -450 ppm the second isotope lies where the first should."""
        true = [mz + 1.0034 * isotope for mz in GLYCANS[::3] for isotope in range(3)]
        lists = [(true, measured(random.Random(2), true, -450))]
        _, _, errors = self.calibrate(lists, *self.anchors([GLYCANS[30], GLYCANS[54]]), '--window', '800ppm')
        self.assertLess(abs(errors[0]), 0.02)

    def test_anchors_that_are_not_there_are_an_error(self):
        rng = random.Random(3)
        lists = self.write('p.tsv', plate.table((f'A{i + 1}', masses) for i, (_, masses)
                                                in enumerate(self.glycan_lists([-400, -430, -380]))))
        for count in [3, 4, 10, 40] * 2:
            wrong = [rng.randint(1000, 2800) * 1.00036 for _ in range(count)]
            self.assert_fails('calibrate', lists, *self.anchors(wrong), '-o', 'out.tsv',
                              saying=['p.tsv', '--anchors are not in the lists'])
        self.assertFalse((self.folder / 'out.tsv').exists())

    def test_the_rule_is_not_applied_to_glycans(self):
        for offsets in [[0], [-20, 0, 20]]:
            done, models, errors = self.calibrate(self.glycan_lists(offsets))
            self.assertIn('mass rule does not fit', done.stderr)
            self.assertLess(max(map(abs, errors)), 0.01)
            self.assertLess(max(float(model['confidence']) for model in models), 0.1)

    def test_a_nearly_empty_list_is_not_calibrated(self):
        two = [GLYCANS[20], GLYCANS[60]]
        done, _, errors = self.calibrate(self.glycan_lists([-400] * 3) + [(two, [mz - 0.7 for mz in two])],
                                         *self.anchors(ANCHORS), '--window', '800ppm')
        self.assertIn('unchanged: A4', done.stderr)
        self.assertLess(max(map(abs, errors[:3])), 0.01)

    def test_the_uncertainty_holds_for_collagen(self):
        rng = random.Random(4)
        for count, ppm, method in itertools.product([1, 12], [0, 200], ['auto', 'rule', 'mst']):
            collagen = plate.random_collagen(rng, 700)
            lists = [(true, measured(rng, true, ppm))
                     for true in (plate.collagen_masses(rng, collagen, 0.6) for _ in range(count))]
            _, models, errors = self.calibrate(lists, '--method', method)
            for model, error in zip(models, errors):
                if method == 'auto':
                    self.assertLess(abs(error), 0.1 if ppm else 0.01)
                if model['method'] != 'none':
                    self.assertLess(abs(error), 1.5 * float(model['uncertainty']))


if __name__ == '__main__':
    support.main()
