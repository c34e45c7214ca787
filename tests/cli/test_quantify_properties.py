"""What must hold for any run that features is given, and for any maps that are aligned and linked."""
import math
import random
import statistics

import support
from support import spectra, table

PORTABLE = {'PEAKLINE_CPU': 'portable'}
SCANS = 80


def eluting_ions(rng, count):
    return [(rng.uniform(500, 750), rng.uniform(15, SCANS - 15), rng.uniform(5e3, 5e4)) for _ in range(count)]


def centroids(rng, ions, noise):
    """Doubly charged ions that scatter by 2 ppm, among so many points of noise in each scan."""
    scans = []
    for rt in range(SCANS):
        points = [(rng.uniform(500, 760), 100 * rng.lognormvariate(0, 0.5)) for _ in range(noise)]
        points += [((mz + 0.5014 * k) * rng.gauss(1, 2e-6), top * share * math.exp(-((rt - apex) / 5) ** 2))
                   for mz, apex, top in ions for k, share in enumerate((1, 0.68, 0.27, 0.08))]
        scans.append(sorted(point for point in points if point[1] > 30))
    return scans


def column(rows, name):
    return [float(row[name]) for row in rows]


class Features(support.Case):
    def features(self, scans, scale=1):
        run = spectra.mzml([spectra.spectrum([mz for mz, _ in points], [scale * y for _, y in points],
                                             time=rt, params=spectra.term(spectra.CENTROID))
                            for rt, points in enumerate(scans)])
        return self.rows('features', self.write('run.mzML', run))

    def test_noise_alone_yields_almost_no_features_however_dense(self):
        rng = random.Random(1)
        for noise in (50, 400, 1500):
            self.assertLessEqual(len(self.features(centroids(rng, [], noise))), 3, noise)

    def test_dense_noise_does_not_set_the_tolerance(self):
        rng = random.Random(2)
        ions = eluting_ions(rng, 30)
        found = column(self.features(centroids(rng, ions, 1000)), 'mz')
        self.assertGreaterEqual(sum(any(abs(mz - true) < 0.002 for mz in found) for true, _, _ in ions), 27)
        self.assertLessEqual(len(found), 34)

    def test_clumps_of_noise_do_not_set_the_tolerance(self):
        rng = random.Random(4)
        ions = eluting_ions(rng, 30)
        ions += [(mz + 0.04, apex + 2, top) for mz, apex, top in ions]
        scans = [sorted(points + [(rng.gauss(band, 0.07), 100 * rng.lognormvariate(0, 0.5))
                                  for band in (450, 470, 490) for _ in range(30)])
                 for points in centroids(rng, ions, 0)]
        found = column(self.features(scans), 'mz')
        self.assertGreaterEqual(sum(any(abs(mz - true) < 0.002 for mz in found) for true, _, _ in ions), 54)
        self.assertLessEqual(len(found), 66)

    def test_scaling_the_intensities_changes_no_mass(self):
        rng = random.Random(3)
        scans = centroids(rng, eluting_ions(rng, 60), 50)
        plain = self.features(scans)
        self.assertGreater(len(plain), 50)
        for scale in (1e-4, 3.7e5):
            for scaled, row in zip(self.features(scans, scale), plain, strict=True):
                self.assertAlmostEqual(float(scaled['mz']), float(row['mz']), delta=2e-6)
                self.assertAlmostEqual(float(scaled['intensity']) / float(row['intensity']) / scale, 1, 3)

    def test_threads_and_vector_code_change_nothing(self):
        for instrument in ('trap', 'orbitrap'):
            self.peakline('simulate', '--instrument', instrument, '--duration', 60, '--ions', 12, '--mz',
                          '600:660', '-o', 'run.mzML')
            usual = self.rows('features', 'run.mzML', '--threads', 3)
            self.assertGreater(len(usual), 8)
            self.assertEqual(self.rows('features', 'run.mzML', '--threads', 1, env=PORTABLE), usual)


class Maps(support.Case):
    def write_maps(self, count, features, scale=1):
        """One set of ions, with a drift of its own and a scatter of 1 s and 1 ppm in each map."""
        rng = random.Random(4)
        ions = [(rng.uniform(400, 1200), rng.uniform(100, 2000), rng.lognormvariate(12, 1))
                for _ in range(features)]
        for number in range(count):
            shift, bend, ppm = rng.gauss(0, 40), rng.gauss(0, 15), rng.gauss(0, 5)
            self.write(f'{number}.tsv', 'mz\tcharge\trt\tintensity\n' + ''.join(
                f'{mz * (1 + 1e-6 * rng.gauss(ppm, 1))}\t2\t'
                f'{rt + shift + bend * math.sin(rt / 400) + rng.gauss(0, 1)}\t{scale * intensity}\n'
                for mz, rt, intensity in ions))
        return [f'{number}.tsv' for number in range(count)]

    def align(self, maps, folder, *options, **more):
        self.peakline('align', *maps, '--out-dir', folder, *options, **more)
        return [f'{folder}/{name.split("/")[-1]}' for name in maps]

    def read(self, names):
        return [row for name in names for row in table((self.folder / name).read_text())]

    def test_aligning_twice_changes_nothing(self):
        once = self.align(self.write_maps(4, 500), 'once')
        first, second = self.read(once), self.read(self.align(once, 'twice'))
        for name, scatter in (('rt', 1), ('mz', 1e-3)):
            moves = [abs(a - b) for a, b in zip(column(first, name), column(second, name), strict=True)]
            self.assertLess(statistics.median(moves), 0.1 * scatter)
            self.assertLess(max(moves), 0.5 * scatter)
        self.assertEqual(column(first, 'rt_original'), column(second, 'rt_original'))

    def test_intensities_threads_and_vector_code_move_no_row(self):
        aligned = self.align(self.write_maps(5, 300), 'usual', '--threads', 3)
        usual = self.rows('link', *aligned, '--threads', 3)
        other = self.align(self.write_maps(5, 300, 3.7e-5), 'other', '--threads', 1, env=PORTABLE)
        scaled = self.rows('link', *other, '--threads', 1, env=PORTABLE)
        for name in ('mz', 'rt', 'maps'):
            self.assertEqual(column(scaled, name), column(usual, name))

    def test_more_maps_than_are_held_at_once(self):
        maps = self.write_maps(40, 100)
        rows = self.rows('link', *self.align(maps, 'aligned', '--threads', 2))
        self.assertEqual(column(rows, 'maps'), [40] * 100)

    def test_features_in_one_place_still_pair_off(self):
        for name in 'ab':
            self.write(f'{name}.tsv', 'mz\trt\tintensity\n' + '600\t100\t5\n' * 500)
        self.assertEqual(column(self.rows('link', 'a.tsv', 'b.tsv'), 'maps'), [2] * 500)


support.main()
