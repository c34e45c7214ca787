"""average, deisotope --replicates, the subtractive method and matrix, on simulated spectra."""
import csv
import gzip
import random

import support
from support import spectra as mzml

METHODS = 'nnls', 'lad', 'subtractive'
STARTS = [1000.5 + 9.005 * i for i in range(12)]
PATTERN = [1, 0.57, 0.19, 0.046, 0.009]


def spectrum(heights, draw, pattern=PATTERN, extra=(), shift=0.0):
    """The ions of STARTS, and extra ones as (m/z, height)."""
    signal = [draw.gauss(100, 3) for _ in range(4400)]
    for start, height in *zip(STARTS, heights), *extra:
        for isotope, share in enumerate(pattern if start == STARTS[0] else PATTERN):
            centre = (start + shift + 1.003 * isotope - 998) / 0.025
            for i in range(int(centre) - 9, int(centre) + 10):
                signal[i] += height * share * 2 ** -((i - centre) / 2) ** 2
    return 'mz,intensity\n' + ''.join(f'{998 + 0.025 * i:.3f},{y:.1f}\n' for i, y in enumerate(signal))


class Case(support.Case):
    def write_folder(self, name, spectra):
        (self.folder / name).mkdir()
        for number, text in enumerate(spectra):
            self.write(f'{name}/s{number}.csv', text)

    def f1(self, found, ppm):
        truth = support.table((self.folder / 'truth.tsv').read_text())
        right = sum(any(abs(float(row['mz']) / float(ion['mz']) - 1) < ppm / 1e6
                        for row in found if row['charge'] == ion['charge']) for ion in truth)
        return 2 * right / (len(found) + len(truth))


class Subtractive(Case):
    def test_resolved_and_unresolved_patterns(self):
        for instrument, charges, ppm in ('maldi', '1:1', 30), ('trap', '1:3', 150), ('orbitrap', '1:5', 5), \
                ('seldi', '1:1', 1000):
            with self.subTest(instrument):
                self.peakline('simulate', '--instrument', instrument, '--ions', 30, '--seed', 2,
                              '-o', 'in.mzML', '--truth', 'truth.tsv')
                found = self.rows('deisotope', 'in.mzML', '--method', 'subtractive', '--charge', charges)
                self.assertGreater(self.f1(found, ppm), 0.85)

    def test_spectra_without_ions(self):
        for text in '500\t7\n', ''.join(f'{500 + i / 50}\t-3\n' for i in range(500)):
            self.write('in.tsv', text)
            self.assertEqual(self.rows('deisotope', 'in.tsv', '--method', 'subtractive'), [])


class Replicates(Case):
    def test_bad_replicates_are_named_and_the_rest_give_the_ions(self):
        self.peakline('simulate', '--replicates', 10, '--bad-replicates', 2, '--mz', '1000:1600',
                      '--ions', 30, '-o', 'in.mzML', '--truth', 'truth.tsv')
        for method in METHODS:
            done = self.peakline('deisotope', 'in.mzML', '--replicates', '--charge', 1, '--method', method)
            for part in 'spectrum 4: dropped', 'spectrum 9: dropped', '10 replicates read, 2 dropped':
                self.assertIn(part, done.stderr)
            found = support.table(done.stdout)
            self.assertEqual({row['spectrum'] for row in found}, {'0'})
            self.assertGreater(self.f1(found, 30), 0.9, method)

    def test_variation_tells_a_hidden_ion_from_an_odd_pattern(self):
        """The first ion has a tall third peak of its own; the second hides an ion under its second peak."""
        draw = random.Random(1)

        def vary(height):
            return height * draw.lognormvariate(0, 0.5)
        hidden = STARTS[1] + 0.995
        self.write_folder('set', [spectrum([vary(5000) for _ in STARTS], draw, [1, 0.57, 0.245, 0.075, 0.02],
                                           [(hidden, vary(400))]) for _ in range(20)])
        for method in METHODS:
            found = self.rows('deisotope', 'set', '--replicates', '--charge', 1, '--method', method)
            self.assertEqual([round(float(row['mz']) - 0.5) for row in found if float(row['snr']) >= 5],
                             sorted(round(mz - 0.5) for mz in [*STARTS, hidden]), method)

    def test_mean_sum_and_alignment(self):
        draw = random.Random(2)
        self.write_folder('set', [spectrum([1000] * 12, draw, shift=shift) for shift in (-0.04, 0, 0.04)])

        def top(*options):
            return max(float(row['intensity']) for row in self.rows('average', *options))
        self.assertAlmostEqual(top('set'), 1100, delta=20)
        self.assertAlmostEqual(top('set/s0.csv', 'set/s1.csv', 'set/s2.csv', '--sum'), 3300, delta=60)
        self.assertLess(top('set', '--no-align'), 900)
        self.peakline('average', 'set', 'set/s1.csv', '--out-dir', 'means', '--to', 'mzML')
        self.assertAlmostEqual(top('means/set.mzML'), top('set'), delta=0.01)

    def test_what_cannot_be_added_is_refused(self):
        small = '--instrument', 'trap', '--mz', '500:600'
        self.peakline('simulate', *small, '-o', 'plus.mzML')
        self.peakline('simulate', *small, '--polarity', 'negative', '-o', 'minus.mzML')
        self.peakline('simulate', *small, '--centroided', '-o', 'peaks.mzML')
        (self.folder / 'empty').mkdir()
        self.assert_fails('average', 'plus.mzML', 'minus.mzML', '-o', 'out.tsv',
                          saying=['minus.mzML', 'polarity'])
        self.assert_fails('average', 'plus.mzML', 'peaks.mzML',
                          saying=['peaks.mzML', 'spectrum 0', 'centroided'])
        self.assert_fails('average', 'plus.mzML', '--ms-level', 2, saying=['plus.mzML', 'MS level 2'])
        self.assert_fails('average', 'empty', saying=['empty', 'no files'])
        self.write_folder('vendor.d', ['closed'])
        self.assert_fails('average', 'vendor.d', saying=['vendor.d', 'msconvert'])
        self.write_folder('set', [spectrum([], random.Random(3))])
        self.assert_fails('average', 'set', '-o', 'set/s0.csv', saying=['set/s0.csv'], status=2)


class Matrix(Case):
    def setUp(self):
        super().setUp()
        draw = random.Random(4)
        self.heights = [[draw.choice([0, 300, 1000, 3000]) for _ in STARTS] for _ in range(6)]
        self.overlapping = [200 * sample for sample in range(6)]
        self.write_folder('cohort', [
            spectrum(heights, draw, extra=[(STARTS[3] + 0.984, extra)], shift=draw.uniform(-0.015, 0.015))
            for heights, extra in zip(self.heights, self.overlapping)])

    def test_amounts_follow_the_truth_for_overlapping_and_absent_ions(self):
        rows = self.rows('matrix', 'cohort', '--charge', '1:1', '--write-ions', 'ions.tsv')
        self.assertEqual([row.pop('sample') for row in rows], [f's{sample}' for sample in range(6)])
        for row, heights, extra in zip(rows, self.heights, self.overlapping):
            truth = sorted([*zip(STARTS, heights), (STARTS[3] + 0.984, extra)])
            self.assertEqual(len(row), len(truth))
            for (name, amount), (mz, height) in zip(row.items(), truth):
                self.assertAlmostEqual(float(name), mz, delta=0.02)
                self.assertAlmostEqual(float(amount), height * sum(PATTERN), delta=0.1 * height + 150)
        again = self.rows('matrix', 'cohort', '--ions', 'ions.tsv')
        self.assertAlmostEqual(float(list(again[0].values())[1]), float(list(rows[0].values())[0]), delta=0.5)

    def test_labels_in_each_format(self):
        self.write('ions.csv', 'M/Z;Charge\n1000,5;1\n700,25;2\n')
        others = ''.join(f"s{i}\tit's\n" for i in range(1, 6))
        self.write('cohort/y.tsv', 'sample\tclass\ns0.csv\t=ill\n' + others)
        for name in 'out.csv', 'out.arff':
            self.peakline('matrix', 'cohort', '--ions', 'ions.csv', '--labels', 'cohort/y.tsv', '-o', name)
        rows = list(csv.reader((self.folder / 'out.csv').read_text().splitlines()))
        self.assertEqual(rows[0], ['sample', '1000.5000', '700.2500/2', 'class'])
        self.assertEqual(rows[2][2:], ['', "it's"])
        self.assertFalse(rows[1][3].startswith('='))
        arff = (self.folder / 'out.arff').read_text().splitlines()
        self.assertEqual(arff[2:8], ['@attribute sample string', "@attribute '1000.5000' numeric",
                                     "@attribute '700.2500/2' numeric",
                                     r"@attribute class {'=ill','it\'s'}", '', '@data'])
        self.assertEqual(arff[8], f"'s0',{rows[1][1]},?,'=ill'")

    def test_bad_lists_are_refused(self):
        self.write('few.tsv', 'sample\tclass\ns0\ta\n')
        self.write('twice.tsv', 'sample\tclass\ns0\ta\ns0\tb\n')
        self.write('ions.tsv', 'mz\tcharge\n1000\t1\n1100\t0\n')
        self.assert_fails('matrix', 'cohort', '--labels', 'few.tsv', '-o', 'o.tsv', saying=['few.tsv', 's1'])
        self.assert_fails('matrix', 'cohort', '--labels', 'twice.tsv', saying=['twice.tsv', 'line 3'])
        self.assert_fails('matrix', 'cohort', '--ions', 'ions.tsv', saying=['ions.tsv', 'line 3', 'charge'])

    def test_a_pipe_gives_what_its_file_gives(self):
        text = (self.folder / 'cohort/s0.csv').read_text()
        piped = self.peakline('matrix', '-', 'cohort/s1.csv', input=text)
        self.assertEqual(piped.stdout.replace('stdin', 's0'),
                         self.peakline('matrix', 'cohort/s0.csv', 'cohort/s1.csv').stdout)

    def test_the_spectra_of_a_plate_are_named_by_their_spots(self):
        points = [line.split(',') for line in (self.folder / 'cohort/s1.csv').read_text().splitlines()[1:]]
        one = mzml.spectrum(*([float(point[i]) for point in points] for i in (0, 1)))
        for name, spots in ('p', ['A1', 'A2']), ('q', ['A2', 'B1', 'B1']):
            self.write(f'{name}.mzML', mzml.mzml([
                lambda i, spot=spot: one(i).replace(' id=', f' spotID="{spot}" id=') for spot in spots]))
        self.write('labels.tsv', 'sample\tclass\nA1\tspot\np\tfile\nq.mzML\tother\n')
        rows = self.rows('matrix', 'p.mzML', 'q.mzML', '--labels', 'labels.tsv')
        self.assertEqual([(row['sample'], row['class']) for row in rows],
                         [('A1', 'spot'), ('p:A2', 'file'), ('q:A2', 'other'), ('q:1', 'other'),
                          ('q:2', 'other')])

    def test_two_results_need_two_files(self):
        self.assert_fails('matrix', 'cohort', '--write-ions', './o.tsv', '-o', 'o.tsv',
                          saying=['both'], status=2)

    def test_compressed_arff(self):
        self.peakline('matrix', 'cohort/s0.csv', '-o', 'out.arff.gz')
        self.assertTrue(gzip.decompress((self.folder / 'out.arff.gz').read_bytes()).startswith(b'@relation'))


class PeakLists(Case):
    def setUp(self):
        super().setUp()
        draw = random.Random(5)
        self.heights = [[draw.uniform(1000, 3000) for _ in STARTS] for _ in range(10)]
        self.heights[0][-1] = 0
        self.write_folder('lists', [
            ''.join(f'{start + 1.003 * isotope + draw.gauss(0, 0.002)},{height * share}\n'
                    for start, height in zip(STARTS, heights) if height
                    for isotope, share in enumerate(PATTERN))
            for heights in self.heights])

    def test_the_mean_is_a_peak_list(self):
        rows = self.rows('average', 'lists')
        self.assertEqual(len(rows), len(STARTS) * len(PATTERN))
        for row, start, heights in zip(rows[::len(PATTERN)], STARTS, zip(*self.heights)):
            self.assertAlmostEqual(float(row['mz']), start, delta=0.003)
            self.assertAlmostEqual(float(row['intensity']), sum(heights) / len(heights), delta=20)

    def test_the_sum_gives_the_ions(self):
        found = self.rows('deisotope', 'lists', '--replicates')
        self.assertEqual([round(float(row['mz']) - start, 2) for row, start in zip(found, STARTS)], [0] * 12)
        self.assertEqual(len(found), len(STARTS))

    def test_amounts(self):
        for row, heights in zip(self.rows('matrix', 'lists'), self.heights, strict=True):
            for amount, height in zip(list(row.values())[1:], heights, strict=True):
                self.assertAlmostEqual(float(amount), height * sum(PATTERN), delta=0.1 * height)

    def test_lists_without_isotopes_are_named(self):
        self.write('mono.csv', ''.join(f'{1000 + 7.3 * i * i},100\n' for i in range(12)))
        self.assertIn('must not be deisotoped', self.peakline('matrix', 'mono.csv').stderr)


if __name__ == '__main__':
    support.main()
