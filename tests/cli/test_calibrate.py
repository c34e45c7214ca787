"""The calibrate command, on simulated plates."""
import math
import random
import statistics
import sys

import support

sys.path.insert(0, str(support.ROOT / 'bench'))
import plate  # noqa: E402

RNG = random.Random(1)
PROTEINS = plate.random_proteins(RNG, 60)
SPOTS = plate.simulate(RNG, PROTEINS, rows=8, columns=12)


def median_error(rows, spots):
    true = [mz for spot in spots for mz in spot.true]
    assert len(rows) == len(true)
    return statistics.median(abs(float(row['mz']) - mz) for row, mz in zip(rows, true))


class Calibrate(support.Case):
    def calibrate(self, spots, *options):
        return self.rows('calibrate', self.write('plate.tsv', plate.plate_table(spots)), '--models',
                         'models.tsv',
                         *options)

    def read(self, name):
        return support.table((self.folder / name).read_text())

    def test_every_sequence_removes_most_of_the_error(self):
        # The raw error is 0.25 Da, and the peaks' own scatter leaves 0.008.
        limits = {'rule': 0.022, 'internal': 0.012, 'mst': 0.02, 'tps': 0.035, 'tps-internal': 0.012,
                  'tps-mst': 0.02, 'auto': 0.011}
        for method, limit in limits.items():
            with self.subTest(method):
                self.assertLess(median_error(self.calibrate(SPOTS, '--method', method), SPOTS), limit)

    def test_a_plate_with_nothing_in_common_rests_on_the_rule(self):
        spots = plate.simulate(random.Random(2), plate.random_proteins(random.Random(2), 300), 8, 12, {})
        self.assertLess(median_error(self.calibrate(spots), spots), 0.022)

    def test_the_models_give_the_result(self):
        for options in [['--method', 'tps-mst'], ['--method', 'internal', '--error-model', 'ppm']]:
            rows = self.calibrate(SPOTS, *options)
            models = {model['spot']: model for model in self.read('models.tsv')}
            for row in rows[::50]:
                mz, model = float(row['mz_original']), models[row['spot']]
                self.assertAlmostEqual(mz + sum(float(model[f'c{power}']) * mz ** power
                                                for power in range(3)),
                                       float(row['mz']), delta=2e-6)

    def test_a_hopeless_spot_is_passed_on_and_flagged(self):
        path = self.write('plate.tsv', plate.plate_table(SPOTS) + 'blank\t1500.123\t7\n')
        done = self.peakline('calibrate', path, '--models', 'models.tsv')
        last, model = support.table(done.stdout)[-1], self.read('models.tsv')[-1]
        self.assertEqual((float(last['mz']), last['intensity'], last['method']), (1500.123, '7', 'none'))
        self.assertEqual((model['method'], float(model['confidence'])), ('none', 0))
        self.assertIn('unchanged: blank', done.stderr)

    def test_groups_with_no_mass_in_common_become_trees_of_their_own(self):
        rng = random.Random(3)
        groups = [plate.random_masses(rng, 25), plate.random_masses(rng, 25)]
        lists = [(f'list{i}', [mz * (1 + 20e-6 * i) for mz in groups[i % 2]]) for i in range(10)]
        rows = self.rows('calibrate', self.write('p.tsv', plate.table(lists)), '--method', 'mst', '--models',
                         'm.tsv')
        trees = [model['tree'] for model in self.read('m.tsv')]
        self.assertEqual(trees, trees[:2] * 5)
        self.assertEqual(set(trees), {'1', '2'})
        for row, later in zip(rows, rows[50:]):
            self.assertAlmostEqual(float(row['mz']), float(later['mz']), delta=1e-4)

    def test_masses_that_are_no_peptides_end_on_the_anchors(self):
        rng = random.Random(4)
        masses = [rng.uniform(800, 3000) for _ in range(30)]
        lists = [(f'A{i + 1}', [mz * (1 + 50e-6 * i) + 0.03 for mz in masses]) for i in range(11)]
        anchors = self.write('anchors.txt', f'{min(masses)}\n{max(masses)}\n')
        rows = self.rows('calibrate', self.write('p.tsv', plate.table(lists)), '--anchors', anchors)
        for row, mz in zip(rows, masses * 11):
            self.assertAlmostEqual(float(row['mz']), mz, delta=0.002)

    def test_calibrant_spots_straighten_the_curve(self):
        ladder = [737.5 + 58.0419 * step for step in range(50)]
        bent = [(f'C{i}', [mz * (1 + 1e-4 * i) + 0.05 * math.sin(mz / 300) for mz in ladder])
                for i in (1, 2, 3)]
        external = ['--external', self.write('e.tsv', plate.table(bent)),
                    '--external-masses', self.write('k.tsv', 'mz\n' + '\n'.join(map(str, ladder)))]
        alone = self.rows('calibrate', self.write('c.tsv', plate.table(bent[1:2])), '--method', 'external',
                          *external)
        for row, mz in zip(alone, ladder):
            self.assertAlmostEqual(float(row['mz']), mz, delta=0.001)
        spots = plate.simulate(random.Random(5), PROTEINS, 6, 8, curve=0.05)
        self.assertGreater(median_error(self.calibrate(spots), spots), 0.02)
        self.assertLess(median_error(self.calibrate(spots, *external), spots), 0.012)

    def test_a_full_plate_shows_the_curve_by_itself(self):
        spots = plate.simulate(random.Random(6), plate.random_proteins(random.Random(6), 250), curve=0.05)
        self.assertLess(median_error(self.calibrate(spots), spots), 0.013)

    def test_a_folder_and_deisotoped_spectra_give_the_same_as_one_table(self):
        expected = [row['mz'] for row in self.calibrate(SPOTS)]
        (self.folder / 'lists').mkdir()
        ions = 'spectrum\tmz\tcharge\tmass\tintensity\tsnr\tnative_id\n'
        for index, spot in enumerate(SPOTS):
            self.write(f'lists/0_{spot.name.lower()}.txt', ''.join(f'{mz:.5f} 100\n' for mz in spot.measured))
            ions += ''.join(f'{index}\t{mz:.5f}\t1\t{mz - 1.007276:.5f}\t9\t5\tspot={spot.name} file=fid\n'
                            for mz in spot.measured)
        self.assertEqual([row['mz'] for row in self.rows('calibrate', 'lists')], expected)
        rows = self.rows('calibrate', self.write('ions.tsv', ions))
        self.assertEqual([row['mz'] for row in rows], expected)
        self.assertEqual(rows[0]['spot'], 'A1')
        self.assertAlmostEqual(float(rows[0]['mz']) - float(rows[0]['mass']), 1.007276, delta=2e-5)
        self.assert_fails('calibrate', 'lists', '-o', 'lists/0_a1.txt', saying=['replace an input'], status=2)

    def test_models_apply_to_the_spectra(self):
        spots = plate.simulate(random.Random(6), plate.random_proteins(random.Random(6), 200), curve=0.05)
        rows = self.calibrate(spots)
        self.assertEqual(self.read('models.tsv')[1]['curve'], 'same')
        self.write('B2.txt', ''.join(f'{row["mz_original"]} 1\n' for row in rows if row['spot'] == 'B2'))
        points = self.rows('calibrate', '--apply', 'models.tsv', 'B2.txt')
        for point, row in zip(points, [row for row in rows if row['spot'] == 'B2'], strict=True):
            self.assertAlmostEqual(float(point['mz']), float(row['mz']), delta=3e-6)
        self.assertIn('MS:1001485',
                      self.peakline('calibrate', '--apply', 'models.tsv', 'B2.txt', '--to', 'mzML').stdout)
        (self.folder / 'B2.txt').rename(self.folder / 'other.txt')
        self.assertIn('no model', self.peakline('calibrate', '--apply', 'models.tsv', 'other.txt').stderr)

        header, first, *rest = (self.folder / 'models.tsv').read_text().splitlines(keepends=True)
        for content, cause in [(header + ''.join(rest), 'curve is missing'),
                               (header + first[:-30], 'damaged'),
                               (header + rest[0].replace('1\tsame', '2\t'), "version '2'")]:
            self.assert_fails('calibrate', '--apply', self.write('bad.tsv', content), 'other.txt',
                              saying=[cause])
        self.assert_fails('calibrate', '--apply', 'bad.tsv', 'other.txt', '--method', 'mst',
                          saying=['takes no --method'], status=2)

    def test_ubiquitous_masses_are_removed_unless_they_are_a_protein(self):
        abundant = plate.digest_masses(random.Random(7), PROTEINS['P0'], 0.9)
        spots = plate.simulate(random.Random(7), PROTEINS, 8, 12,
                               {**plate.TRYPSIN, **dict.fromkeys(abundant, 0.5)})
        for options, spared in [([], False),
                                (['--fasta', self.write('p.fasta', plate.fasta(PROTEINS))], True)]:
            rows = self.calibrate(spots, '--remove-ubiquitous', '--ubiquitous', 'u.tsv', *options)
            for mz, kept in [(842.5094, False), (abundant[0], spared)]:
                self.assertEqual(sum(abs(float(row['mz']) - mz) < 0.05 for row in rows) > 5, kept)
                self.assertIn('P0' if kept else '',
                              [row['protein'] for row in self.read('u.tsv')
                               if abs(float(row['mz']) - mz) < 0.03])

    def test_odd_lists_give_numbers(self):
        for content in ['1000\n', '1000\n1000\n1000\n',
                        plate.table([(f'A{i}', [1, 9e6]) for i in range(1, 20)]),
                        plate.table([(f'A1_{i}', SPOTS[0].true) for i in range(20)])]:
            for method in ['auto', 'internal', 'mst']:
                rows = self.rows('calibrate', self.write('odd.tsv', content), '--method', method, '--models',
                                 'm.tsv')
                self.assertTrue(all(abs(float(row['mz']) - float(row['mz_original'])) < 0.1 for row in rows))
                self.assertTrue(all(0 <= float(model['confidence']) <= 1 for model in self.read('m.tsv')))

    def test_bad_input(self):
        good = self.write('good.tsv', 'mz\n1000\n')
        for content, cause in [('', 'no peaks'), ('spot\tmz\nA1\t900\nA1\tx\n', 'line 3'),
                               ('<?xml', 'deisotope'), ('spot\tmz\nA1\t900\nTotal\t900\n', 'sums up'),
                               ('spot\tmz\nA1\t-4\n', 'no m/z'), ('spot\tmz\nA1\t8\n\t900\n', 'no name'),
                               ('900 1\n' * 10001, 'raw spectrum')]:
            self.assert_fails('calibrate', self.write('bad.tsv', content), '-o', 'o.tsv',
                              saying=['bad.tsv', cause])
        self.assert_fails('calibrate', good, '--method', 'tps', saying=['A1'])
        self.assert_fails('calibrate', good, '--external', good, '--external-masses', good,
                          saying=['matches'])
        self.assert_fails('calibrate', good, '--method', 'external', saying=['needs --external'], status=2)


if __name__ == '__main__':
    support.main()
