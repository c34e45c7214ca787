"""smooth, baseline and pick, on simulated spectra."""
import bisect
import math
import statistics

import support


def profile(peaks, level=0.0):
    points = [(500 + 0.02 * i) for i in range(1500)]
    return 'mz\tintensity\n' + ''.join(
        f'{x:.2f}\t{level + sum(h * 2 ** -((x - mz) / 0.05) ** 2 for mz, h in peaks):.4f}\n' for x in points)


def column(rows, name):
    return [float(row[name]) for row in rows]


def distances(values, others):
    """From each value to the nearest of the sorted others, in ppm."""
    def nearest(value):
        at = bisect.bisect(others, value)
        return min(abs(value - other) for other in others[max(at - 1, 0):at + 1]) / value * 1e6
    return [nearest(value) for value in values]


class Filters(support.Case):
    def test_smoothing_keeps_the_area_and_lowers_the_top(self):
        self.write('in.tsv', profile([(510, 1000), (520, 500)]))
        area = 1500 * 0.1 * math.sqrt(math.pi / math.log(16))
        for method in 'gaussian', 'savitzky-golay', 'lowess':
            with self.subTest(method):
                y = column(self.rows('smooth', 'in.tsv', '--method', method), 'intensity')
                self.assertAlmostEqual(sum(y) * 0.02, area, delta=0.01)
                self.assertTrue(880 < max(y) < 999, max(y))

    def test_widths_in_da_and_ppm_agree(self):
        self.write('in.tsv', profile([(510, 1000)]))
        for width in '0.1Da', '196ppm':
            top = max(column(self.rows('smooth', 'in.tsv', '--width', width), 'intensity'))
            self.assertAlmostEqual(top, 1000 / math.sqrt(2), delta=2)

    def test_baselines_leave_the_peak(self):
        self.write('in.tsv', profile([(510, 1000)], level=250))
        for method in 'tophat', 'snip', 'quantile':
            y = column(self.rows('baseline', 'in.tsv', '--method', method), 'intensity')
            self.assertAlmostEqual(max(y), 1000, delta=0.1)
            self.assertAlmostEqual(statistics.median(y), 0, delta=0.1)

    def test_each_step_is_recorded_and_threads_change_nothing(self):
        self.peakline('simulate', '--instrument', 'trap', '--spectra', 6, '--mz', '500:700', '-o', '0.mzML')
        steps = {'smooth': 'MS:1000592', 'baseline': 'MS:1000593', 'pick': 'MS:1000035'}
        for number, command in enumerate(steps):
            self.peakline(command, f'{number}.mzML', '-o', f'{number + 1}.mzML', '--threads', 1)
            self.assertEqual(self.peakline(command, f'{number}.mzML', '--threads', 3, '--to', 'mzML').stdout,
                             (self.folder / f'{number + 1}.mzML').read_text())
        result = (self.folder / '3.mzML').read_text()
        for accession in *steps.values(), 'MS:1000127':
            self.assertIn(accession, result)

    def test_an_option_of_another_method_brings_a_warning(self):
        self.write('in.tsv', profile([(510, 1000)]))
        for command, option, value, method in (('smooth', '--order', 4, 'savitzky-golay'),
                                               ('smooth', '--iterations', 1, 'lowess'),
                                               ('baseline', '--quantile', 0.5, 'quantile')):
            warning = f'{option} has no effect without --method {method}'
            self.assertIn(warning, self.peakline(command, 'in.tsv', option, value).stderr)
            done = self.peakline(command, 'in.tsv', option, value, '--method', method)
            self.assertNotIn(warning, done.stderr)

    def test_centroids_pass_through_and_are_counted(self):
        self.peakline('simulate', '--instrument', 'orbitrap', '--centroided', '--ions', 20, '-o', 'in.mzML')
        before = column(self.rows('convert', 'in.mzML'), 'intensity')
        for command in 'smooth', 'baseline', 'pick':
            done = self.peakline(command, 'in.mzML')
            self.assertIn('1 centroided passed through', done.stderr)
            after = column(support.table(done.stdout), 'intensity')
            self.assertEqual(len(after), len(before))
            self.assertLess(max(abs(a / b - 1) for a, b in zip(after, before)), 1e-6)


class Picking(support.Case):
    def test_one_setting_serves_every_instrument(self):
        for instrument, ppm, floor in ('maldi', 30, 100), ('trap', 150, 100), ('orbitrap', 5, 3000):
            self.peakline('simulate', '--instrument', instrument, '--seed', 3, '--deamidated', 0,
                          '-o', 'in.mzML', '--peaks', 'peaks.tsv')
            truth = support.table((self.folder / 'peaks.tsv').read_text())
            wanted = [float(row['mz']) for row in truth if float(row['height']) > floor]
            for options in [], ['--optimize']:
                with self.subTest(instrument=instrument, options=options):
                    found = column(self.rows('pick', 'in.mzML', *options), 'mz')
                    real = distances(found, sorted(column(truth, 'mz')))
                    self.assertGreater(statistics.mean(error < ppm for error in real), 0.93)
                    seen = distances(wanted, found)
                    self.assertGreater(statistics.mean(error < ppm for error in seen), 0.9)

    def test_doubly_charged_patterns_sampled_every_fifth_of_a_dalton(self):
        starts = [505 + 10.013 * i for i in range(40)]
        for fwhm in 0.3, 0.4, 0.48:
            signal = [sum(height * 2 ** -((500 + 0.2 * i - start - 0.5 * k) * 2 / fwhm) ** 2
                          for start in starts if abs(500 + 0.2 * i - start) < 5
                          for k, height in enumerate([1000, 600, 200, 50])) for i in range(2050)]
            self.write('in.tsv', ''.join(f'{500 + 0.2 * i:.1f}\t{20 + y + 3 * math.sin(i * i):.2f}\n'
                                         for i, y in enumerate(signal)))
            found = column(self.rows('pick', 'in.tsv', '--representation', 'profile'), 'mz')
            errors = distances([start + 0.5 * k for start in starts for k in range(3)], found)
            self.assertGreater(statistics.mean(error < 150 for error in errors), 0.9, fwhm)
            self.assertLessEqual(len(found), 4 * len(starts) + 4, fwhm)

    def test_vector_code_changes_nothing(self):
        for instrument in 'maldi', 'orbitrap':
            self.peakline('simulate', '--instrument', instrument, '--mz', '900:1400', '-o', 'in.mzML')
            for command in ['pick'], ['pick', '--optimize'], ['smooth']:
                self.assertEqual(self.peakline(*command, 'in.mzML', env={'PEAKLINE_CPU': 'portable'}).stdout,
                                 self.peakline(*command, 'in.mzML').stdout)

    def test_the_width_is_reported(self):
        self.write('in.tsv', profile([(505 + 3 * i, 1000) for i in range(8)]))
        self.assertIn('8 peaks picked; Gaussian peaks 0.1 wide', self.peakline('pick', 'in.tsv').stderr)

    def test_the_threshold_is_obeyed(self):
        self.peakline('simulate', '--instrument', 'trap', '-o', 'in.mzML')
        usual = column(self.rows('pick', 'in.mzML'), 'snr')
        strict = column(self.rows('pick', 'in.mzML', '--snr', 30), 'snr')
        self.assertLess(min(usual), 10)
        self.assertGreaterEqual(min(strict), 30)

    def test_spectra_without_peaks_give_an_empty_table(self):
        for text in profile([]), profile([], level=5), profile([], level=-5), '500\t7\n':
            self.write('in.tsv', text)
            self.assertEqual(self.rows('pick', 'in.tsv', '--representation', 'profile'), [])


if __name__ == '__main__':
    support.main()
