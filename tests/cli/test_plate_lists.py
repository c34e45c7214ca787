"""What calibrate takes from the lists besides their m/z: names, places and polarity."""
import random
import statistics
import sys

import support

sys.path.insert(0, str(support.ROOT / 'bench'))
import plate  # noqa: E402

RNG = random.Random(1)
PROTEINS = plate.random_proteins(RNG, 60)
SPOTS = plate.simulate(RNG, PROTEINS, rows=6, columns=8)


class Names(support.Case):
    def calibrate(self, files):
        """Each file has a spectrum at each of its spots. Returns the lists' names, and their m/z by file."""
        spots, inputs = iter(SPOTS[::7]), []
        for name, places in files.items():
            (self.folder / name).parent.mkdir(exist_ok=True)
            lists = list(enumerate(zip(places, spots)))
            self.write(f'{name}.txt', 'spectrum\tspot\tmz\tintensity\n' + ''.join(
                f'{i}\t{place}\t{mz:.5f}\t1\n' for i, (place, spot) in lists for mz in spot.measured))
            inputs.append(self.write(f'{name}.tsv', 'spectrum\tmz\tnative_id\tspot\n' + ''.join(
                f'{i}\t{mz:.5f}\t{f"spot={place} " if place else ""}spectrum={i}\t{place}\n'
                for i, (place, spot) in lists for mz in spot.measured)))
        rows = self.rows('calibrate', *inputs, '--models', 'models.tsv')
        return list(dict.fromkeys(row['spot'] for row in rows)), [float(row['mz']) for row in rows]

    def test_each_spectrum_finds_its_own_model(self):
        for files, expected in [
                ({'a': ['A1', 'A2'], 'b': ['A1', 'A2', 'A3']}, ['a:A1', 'a:A2', 'b:A1', 'b:A2', 'A3']),
                ({'A1': ['A1', 'A2', 'A3']}, ['A1', 'A2', 'A3']),
                ({'c': ['gel A1', 'gel A2']}, ['gel A1', 'gel A2']),
                ({'d': ['A1', 'A1', 'A2']}, ['spot=A1 spectrum=0', 'spot=A1 spectrum=1', 'A2']),
                ({'B1': ['', ''], 'B2': ['', '']},
                 ['B1:spectrum=0', 'B1:spectrum=1', 'B2:spectrum=0', 'B2:spectrum=1'])]:
            with self.subTest(files):
                names, calibrated = self.calibrate(files)
                points = [point for name in files
                          for point in self.rows('calibrate', '--apply', 'models.tsv', f'{name}.txt')]
                for point, mz in zip(points, calibrated, strict=True):
                    self.assertAlmostEqual(float(point['mz']), mz, delta=3e-6)
                self.assertEqual(names, expected)

    def test_files_of_one_name_get_no_model_rather_than_the_wrong_one(self):
        names, _ = self.calibrate({'one/A1': [''], 'two/A1': ['']})
        self.assertIn('no model', self.peakline('calibrate', '--apply', 'models.tsv', 'two/A1.txt').stderr)
        self.assertEqual(names, ['A1#1', 'A1#2'])

    def test_a_replicate_number_is_no_place(self):
        def result(pattern, spots):
            lists = [(pattern.format(spot.name, 1 + i % 2), spot.measured) for i, spot in enumerate(spots)]
            rows = self.rows('calibrate', self.write('p.tsv', plate.table(lists)), '--method', 'tps')
            return [row['mz'] for row in rows]

        for spots in SPOTS, SPOTS[:8]:
            for pattern in '{0}_r{1}', 'p{1}_{0}':
                self.assertTrue(result(pattern, spots) == result('{0}', spots), pattern)


class Polarity(support.Case):
    def write_anions(self, header, cells):
        return self.write('p.tsv', f'spot\tmz\t{header}\n' + ''.join(
            f'{spot.name}\t{mz - 2 * plate.PROTON:.5f}\t{cells(mz - plate.PROTON)}\n'
            for spot in SPOTS for mz in spot.measured))

    def test_masses_or_signs_tell_negative_ions(self):
        true = [mz - 2 * plate.PROTON for spot in SPOTS for mz in spot.true]
        fasta = self.write('p.fasta', plate.fasta(PROTEINS))
        for header, cells in ('charge\tmass', '1\t{:.5f}'.format), ('charge', lambda mass: -1):
            path = self.write_anions(header, cells)
            done = self.peakline('calibrate', path, '--ubiquitous', 'u.tsv')
            self.assertNotIn('warning', done.stderr)
            self.assertLess(statistics.median(abs(float(row['mz']) - mz)
                                              for row, mz in zip(support.table(done.stdout), true)), 0.012)
            self.assertIn('\n840.49', (self.folder / 'u.tsv').read_text())
            found = self.rows('fingerprint', '-', '--fasta', fasta, '--top', 1, input=done.stdout)
            right = {(spot.name, spot.protein) for spot in SPOTS}
            self.assertGreater(sum((row['spot'], row['protein']) in right for row in found), 40)
            self.assertNotIn('mass rule', self.peakline('plot', path, '-o', 'p.svg').stderr)
            self.assertIn('says negative', self.peakline('calibrate', path, '--polarity', 'positive').stderr)

    def test_a_tree_without_known_masses_is_warned_of(self):
        path = self.write_anions('intensity', lambda mass: 1)
        self.assertIn('rests on the mass rule', self.peakline('calibrate', path, '--method', 'mst').stderr)


if __name__ == '__main__':
    support.main()
