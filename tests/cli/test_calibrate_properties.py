"""What must hold for any plate that calibrate is given."""
import random
import statistics
import sys

import support
from support import table

sys.path.insert(0, str(support.ROOT / 'bench'))
import plate  # noqa: E402

RNG = random.Random(11)
PROTEINS = plate.random_proteins(RNG, 60)
SPOTS = plate.simulate(RNG, PROTEINS, rows=8, columns=12, error_ppm=300)
LADDER = [737.5 + 58.0419 * step for step in range(50)]


def masses(text):
    return [float(row['mz']) for row in table(text)]


def distances(first, second):
    return [abs(a - b) for a, b in zip(first, second, strict=True)]


class Properties(support.Case):
    def calibrate(self, text, *options, **more):
        return self.peakline('calibrate', '-', '--models', 'models.tsv', *options, input=text, **more).stdout

    def models(self):
        return table((self.folder / 'models.tsv').read_text())

    def assert_settled(self, once, twice):
        """The peaks' own scatter is 0.012 Da."""
        moves = distances(masses(once), masses(twice))
        self.assertLess(statistics.median(moves), 0.002)
        self.assertLess(statistics.quantiles(moves, n=20)[-1], 0.008)

    def test_calibrating_twice_changes_nothing(self):
        anchors = ['--anchors', self.write('anchors.txt', '842.5094\n2211.1040\n')]
        for method in ['auto', 'rule', 'internal', 'mst', 'tps', 'tps-internal', 'tps-mst']:
            for options in [['--method', method], ['--method', method, *anchors]]:
                with self.subTest(options):
                    once = self.calibrate(plate.plate_table(SPOTS), *options)
                    self.assert_settled(once, self.calibrate(once, *options))

    def test_nor_does_it_with_calibrant_spots(self):
        """They are on the plate, and so are calibrated along with it."""
        ladders = plate.table((f'H{i}', [mz * (1 + 4e-5 * i) + 2e-8 * (mz - 2000) ** 2 for mz in LADDER])
                              for i in (1, 2, 3))
        known = ['--external', 'ladders.tsv', '--external-masses',
                 self.write('known.txt', '\n'.join(map(str, LADDER)))]
        for method in ['external', 'auto', 'tps-mst']:
            with self.subTest(method):
                self.write('ladders.tsv', ladders)
                once = self.calibrate(plate.plate_table(SPOTS), '--method', method, *known)
                self.write('ladders.tsv', self.calibrate(ladders, '--method', 'external', *known))
                self.assert_settled(once, self.calibrate(once, '--method', method, *known))

    def test_intensities_threads_and_vector_code_change_no_mass(self):
        text = plate.plate_table(SPOTS)
        self.assertEqual(masses(self.calibrate(text.replace('\t100\n', '\t3.7e8\n'), '--threads', 3,
                                               env={'PEAKLINE_CPU': 'portable'})),
                         masses(self.calibrate(text, '--threads', 1)))

    def test_a_lone_list_is_corrected_only_if_it_is_clearly_off(self):
        rng = random.Random(12)
        for count in [25, 50, 100] * 3:
            true = sorted(plate.random_masses(rng, count))
            accurate = plate.table([('x', true)])
            self.assertEqual(masses(self.calibrate(accurate)), masses(accurate))
            self.assertEqual(self.models()[0]['method'], 'kept')
            found = masses(self.calibrate(plate.table([('x', [mz * (1 + 150e-6) for mz in true])])))
            self.assertLess(statistics.median(distances(found, true)), 0.05)
            self.assertLess(float(self.models()[0]['confidence']), 0.99)

    def test_an_accurate_plate_without_known_masses_stays_as_it_is(self):
        spots = plate.simulate(random.Random(13), PROTEINS, 8, 12, {})
        text = plate.table((spot.name, spot.true) for spot in spots)
        self.assertEqual(masses(self.calibrate(text)), masses(text))

    def test_a_list_that_obeys_the_rule_in_two_ways_is_not_trusted(self):
        """Two narrow groups fit as well with one of them a whole dalton further on."""
        rng = random.Random(14)
        groups = [mz for mz in plate.random_masses(rng, 400) if abs(mz - 1000) < 20 or abs(mz - 3000) < 60]
        self.calibrate(plate.table([('x', [mz * (1 + 250e-6) - 0.25 for mz in groups])]), '--method', 'rule')
        self.assertEqual(self.models()[0]['method'], 'rule')
        self.assertLess(float(self.models()[0]['confidence']), 0.5)

    def test_the_rule_does_not_hide_the_anchors_of_a_polymer(self):
        anchors = self.write('anchors.txt', f'{LADDER[25]}\n{LADDER[-1]}\n')
        measured = plate.table([('x', [mz * (1 + 50e-6) for mz in LADDER])])
        found = self.calibrate(measured, '--anchors', anchors)
        self.assertLess(max(distances(masses(found), LADDER)), 1e-3)

    def test_confidence_promises_no_more_than_is_kept(self):
        for method in ['auto', 'rule', 'internal', 'mst', 'tps']:
            found = iter(masses(self.calibrate(plate.plate_table(SPOTS), '--method', method)))
            errors = [statistics.mean(next(found) - mz for mz in spot.true) for spot in SPOTS]
            promised = statistics.mean(float(model['confidence']) for model in self.models())
            self.assertLess(promised, statistics.mean(abs(error) < 0.05 for error in errors) + 0.05, method)


if __name__ == '__main__':
    support.main()
