"""Runs as instruments store them, and tolerances that the precision within the runs must bound."""
import math
import random

import support
from support import spectra, table

ISOTOPES = (1, 0.68, 0.27, 0.08)
CENTROID = spectra.term(spectra.CENTROID)


def peptide_mz(rng):
    """Of charge 2, and keeping to the mass rule."""
    return (rng.randrange(1100, 1500) * 1.000495 + rng.gauss(0, 0.04)) / 2 + 1.00728


def scan(rng, ions, rt, noise=20, scale=1):
    """Ions are (m/z, charge, apex, sigma, height), and scatter by 1 ppm."""
    points = [(rng.uniform(400, 900), rng.uniform(100, 200)) for _ in range(noise)]
    points += [((mz + 1.003 * k / charge) * rng.gauss(1, 1e-6),
                scale * top * share * rng.gauss(1, 0.03) * math.exp(-((rt - apex) / sigma) ** 2 / 2))
               for mz, charge, apex, sigma, top in ions for k, share in enumerate(ISOTOPES)]
    return sorted(point for point in points if point[1] > 100)


def element(points, rt, **more):
    return spectra.spectrum([point[0] for point in points], [point[1] for point in points], time=rt,
                            params=CENTROID, **more)


def digest(rng, count, scans):
    return [(peptide_mz(rng), 2, rng.uniform(10, scans - 10), 3, 10 ** rng.uniform(3.5, 5.5))
            for _ in range(count)]


class Case(support.Case):
    def setUp(self):
        super().setUp()
        self.rng = random.Random(1)

    def features(self, elements, *options):
        done = self.peakline('features', self.write('run.mzML', spectra.mzml(elements)), *options)
        return table(done.stdout), done.stderr

    def assert_ions(self, rows, ions, delta=0.002):
        self.assertEqual(len(rows), len(ions))
        for row, ion in zip(sorted(rows, key=lambda row: float(row['mz'])), sorted(ions)):
            self.assertAlmostEqual(float(row['mz']), ion[0], delta=delta)
            self.assertEqual(int(row['charge']), ion[1])


class Acquisitions(Case):
    ION = (620.81, 2, 15, 3, 1e5)
    AREA = 1e5 * sum(ISOTOPES) * 3 * math.sqrt(2 * math.pi)

    def assert_whole_ion(self, rows):
        self.assert_ions(rows, [self.ION])
        self.assertAlmostEqual(float(rows[0]['rt']), 15, delta=0.3)
        self.assertAlmostEqual(float(rows[0]['intensity']) / self.AREA, 1, delta=0.05)

    def mobility_scans(self, rt):
        return [(1 + step / 100, scan(self.rng, [self.ION], rt, 3, share))
                for step, share in enumerate((0.1, 0.2, 0.4, 0.2, 0.1))]

    def test_combined_frames(self):
        frames = []
        for rt in range(30):
            points = sorted((*point, mobility) for mobility, part in self.mobility_scans(rt)
                            for point in part)
            frames.append(element(points, rt, extra=spectra.array(1003006, [point[2] for point in points])))
        rows, messages = self.features(frames)
        self.assert_whole_ion(rows)
        self.assertIn('summed over ion mobility', messages)

    def test_a_spectrum_for_each_mobility_scan(self):
        for pace in (0, 0.0002):
            rows, messages = self.features([
                element(part, rt + pace * step, scan=spectra.term(1002815, mobility))
                for rt in range(30) for step, (mobility, part) in enumerate(self.mobility_scans(rt))])
            self.assert_whole_ion(rows)
            self.assertIn('summed over ion mobility', messages)

    def test_functions_in_turns_give_each_ion_once(self):
        self.assert_whole_ion(self.features([
            element(scan(self.rng, [self.ION], rt + function / 2, scale=scale), rt + function / 2,
                    name=f'function={function + 1} process=0 scan={rt + 1}')
            for rt in range(30) for function, scale in enumerate((1, 0.05))])[0])

    def test_functions_one_after_the_other_with_or_without_names(self):
        late = (700.4, 2, 770, 3, 1e5)
        for is_named in (True, False):
            rows, messages = self.features([
                element(scan(self.rng, [ion], rt, 5), rt,
                        name=f'function={function} process=0 scan={rt + 1}' if is_named else None)
                for function, ion in ((1, self.ION), (2, late)) for rt in range(800)])
            self.assert_ions(rows, [self.ION, late])
            self.assertEqual('goes back 1 time' in messages, not is_named)

    def test_ions_that_the_run_cuts_at_one_end_or_both(self):
        ions = [(510.3, 2, -1, 3, 1e5), (560.3, 2, 21, 3, 1e5), (610.3, 2, 10, 20, 1e6)]
        whole = [(650.3 + 20 * n, 2, 10, 2, 1e5) for n in range(3)]
        solvent = (445.12, 1, 0, 1e6, 1e5)
        rows, _ = self.features([element(scan(self.rng, [*ions, *whole, solvent], rt), rt)
                                 for rt in range(20)])
        self.assert_ions(rows, ions + whole)

    def test_a_multiply_charged_background_is_no_feature_at_the_ends_of_a_long_run(self):
        ions = [self.ION, (545.3, 2, 0, 1e6, 1e5)]
        self.assert_whole_ion(self.features([element(scan(self.rng, ions, rt), rt) for rt in range(200)])[0])


class ErrorRates(Case):
    def test_side_lobes_are_no_features_but_a_weak_neighbour_at_another_time_is(self):
        ions = [(mz, 2, 30, 3, 1e7) for mz in (510.3, 610.3, 710.3)]
        neighbour = (610.3 * (1 + 60e-6), 2, 40, 3, 3e4)
        lobes = [(mz * (1 + 1e-6 * ppm), 2, 30, 3, top * (3 / ppm) ** 2)
                 for mz, *_, top in ions for ppm in (-105, -75, -45, 45, 75, 105)]
        rows, _ = self.features([element(scan(self.rng, [*ions, neighbour, *lobes], rt), rt)
                                 for rt in range(60)])
        self.assert_ions(rows, [*ions, neighbour])

    def test_q_values_hold_among_lone_traces_that_pair_by_chance(self):
        ions = digest(self.rng, 150, 60)
        lone = [(self.rng.uniform(550, 750), self.rng.uniform(10, 50), 10 ** self.rng.uniform(2.7, 3.3))
                for _ in range(8000)]
        run = []
        for rt in range(60):
            points = [(mz * self.rng.gauss(1, 1e-6), top * math.exp(-((rt - apex) / 3) ** 2 / 2))
                      for mz, apex, top in lone]
            points = scan(self.rng, ions, rt) + [one for one in points if one[1] > 100]
            run.append(element(sorted(points), rt))
        rows, _ = self.features(run, '--q-value', 1)
        self.assertEqual(list(rows[0])[-1], 'q_value')

        def false(listed):
            return sum(all(abs(float(row['mz']) - ion[0]) > 0.003 for ion in ions) for row in listed)
        self.assertGreater(false(rows), 0.3 * len(rows))
        listed, _ = self.features(run)
        self.assertEqual([row['mz'] for row in listed],
                         [row['mz'] for row in rows if float(row['q_value']) <= 0.05])
        self.assertLess(false(listed), 0.1 * len(listed))
        self.assertGreater(len(listed) - false(listed), 130)

    def test_scans_shuffled_in_mz_have_almost_no_features(self):
        ions = digest(self.rng, 400, 60)
        rows, _ = self.features([
            element(sorted((mz + self.rng.uniform(-3, 3), y) for mz, y in scan(self.rng, ions, rt, 500)), rt)
            for rt in range(60)])
        self.assertLessEqual(len(rows), 3)

    def test_a_pattern_in_one_scan_is_no_feature_even_with_noise_at_its_mz(self):
        ion, spike = (510.3, 2, 30, 3, 1e5), (610.3, 2, 30, 0.1, 1e5)
        rows, _ = self.features([
            element(sorted(scan(self.rng, [ion, spike], rt) + [(610.3, 300)] * (rt in (29, 31))), rt)
            for rt in range(60)])
        self.assert_ions(rows, [ion])

    def test_patterns_with_empty_scans_between_them_are_no_feature_but_a_narrow_peak_is(self):
        ions = [(510.3, 2, 30, 3, 1e5), (710.3, 2, 20, 0.85, 4e4)]
        strays = [(610.3, 2, rt, 0.1, top) for rt, top in ((28, 3e4), (30, 1e5), (31, 8e4), (33, 3e4))]
        rows, _ = self.features([element(scan(self.rng, ions + strays, rt), rt) for rt in range(60)])
        self.assert_ions(rows, ions)

    def test_a_peak_is_measured_whole_though_its_tallest_isotope_drifts_into_a_neighbour(self):
        ions = [(mz, 2, 30, 4, 1e5) for mz in (510.3, 560.3, 610.3, 710.3)]
        area = 1e5 * sum(ISOTOPES) * 4 * math.sqrt(2 * math.pi)

        def pulled(mz, rt):
            return mz * (1 + 3e-6 * min(max(rt - 30, -5), 5)) if abs(mz - 610.3) < 0.1 else mz
        rows, _ = self.features([element([(pulled(mz, rt), y) for mz, y in scan(self.rng, ions, rt)], rt)
                                 for rt in range(60)], '--mz-tol', '8ppm')
        self.assert_ions(rows, ions)
        for row in rows:
            self.assertGreater(float(row['rt_end']) - float(row['rt_start']), 20)
            self.assertAlmostEqual(float(row['intensity']) / area, 1, delta=0.15)

    def test_any_number_of_threads_finds_the_same_in_a_crowded_run(self):
        self.peakline('simulate', '--instrument', 'orbitrap', '--centroided', '--artefacts',
                      '--duration', 100, '--ions', 1000, '--mz', '500:700', '-o', 'run.mzML')
        one, *more = (self.peakline('features', 'run.mzML', '--threads', n).stdout for n in (1, 2, 7))
        self.assertGreater(one.count('\n'), 600)
        self.assertEqual(more, [one, one])


class Tolerances(Case):
    def test_a_grid_overrules_the_scatter(self):
        ions = digest(self.rng, 40, 60)
        for rounded, said in ((lambda mz: math.exp(round(math.log(mz) / 11e-6) * 11e-6), '23 ppm'),
                              (lambda mz: round(mz, 2), '0.021 Da')):
            rows, messages = self.features([
                element([(rounded(mz), y) for mz, y in scan(self.rng, ions, rt)], rt) for rt in range(60)])
            self.assertIn(f'coarser grid, so {said} is used', messages)
            found = [float(row['mz']) for row in rows]
            self.assertGreaterEqual(sum(any(abs(mz - ion[0]) < 0.007 for mz in found) for ion in ions), 38)

    def test_unrelated_ions_in_each_scan_do_not_pass_for_a_wide_scatter(self):
        rows, messages = self.features([
            element(scan(self.rng, [(peptide_mz(self.rng), 2, rt, 3, 10 ** self.rng.uniform(3, 5))
                                    for _ in range(150)], rt), rt) for rt in range(12)])
        self.assertRegex(messages, r'isotopes within the scans disagree, so (\d|1\d)(\.\d)? ppm')
        self.assertLess(len(rows), 150)

    def write_map(self, name, ions, precision=''):
        return self.write(name, 'mz\tcharge\trt\tintensity\tmz_precision\n' + ''.join(
            f'{mz * self.rng.gauss(1, 1e-6)}\t2\t{rt + self.rng.gauss(0, 2)}\t{height}\t{precision}\n'
            for mz, _, rt, _, height in ions))

    def test_short_runs_that_share_only_the_mass_rule_are_not_aligned(self):
        for precision in ('', 1):
            maps = [self.write_map(name, digest(self.rng, 500, 80), precision) for name in ('a.tsv', 'b.tsv')]
            self.assert_fails('match', *maps, saying='than chance would give')

    def test_a_few_shared_ions_set_the_tolerance_among_many_unrelated_ones(self):
        shared = digest(self.rng, 100, 120)
        for precision in ('', 1):
            maps = [self.write_map(f'{n}.tsv', shared + digest(self.rng, 300, 120), precision)
                    for n in range(3)]
            self.assertRegex(self.peakline('link', *maps).stderr, r'within ([5-9](\.\d)?|1[0-5]) ppm')


support.main()
