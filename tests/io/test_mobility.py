"""Ion mobility, of spectra and of the points of frames."""
import json
import math
import random

import support
from support import spectra
from support.spectra import CENTROID, PROFILE, array, mzml, spectrum, term

DRIFT_TIME, INVERSE, INVERSE_ARRAY, MEAN_ARRAY = 1002476, 1002815, 1003006, 1002816
MILLISECOND, SECOND, VOLT_SECOND = 'UO:0000028', 'UO:0000010', 'MS:1002814'


def frame(points, role=INVERSE_ARRAY, unit=None, kind=CENTROID, **options):
    mz, intensity, mobility = zip(*points)
    return spectrum(mz, intensity, params=term(kind), extra=array(role, mobility, unit=unit), **options)


def ion(mz, apex, draw):
    """A doubly charged peptide near 1,240 Da, in scans 0.002 apart, with the scatter of single centroids."""
    return [((mz + k * 0.5016) * (1 + draw.gauss(0, 3e-6)), 1e4 * share * math.exp(-(scan / 4) ** 2 / 2),
             round(apex + scan * 0.002, 3))
            for scan in range(-10, 11) for k, share in enumerate([1, 0.68, 0.26, 0.07])]


class Mobility(support.Case):
    def put(self, *made):
        return self.write('in.mzML', mzml(made))

    def points(self, *command):
        return [(float(row['mz']), float(row['mobility']), row['mobility_unit'])
                for row in self.rows(*command)]

    def test_every_kind_of_array_with_its_unit(self):
        points = [(300, 1, 0.5), (100, 2, 0.75), (200, 3, 1)]
        for role, unit, factor, name in (
                (INVERSE_ARRAY, None, 1, 'Vs/cm2'), (1003008, VOLT_SECOND, 1, 'Vs/cm2'),
                (1003155, None, 1, 'Vs/cm2'), (MEAN_ARRAY, VOLT_SECOND, 1, 'Vs/cm2'),
                (1003153, MILLISECOND, 1, 'ms'), (1002477, SECOND, 1000, 'ms'), (MEAN_ARRAY, None, 1, '')):
            path = self.put(frame(points, role, unit))
            expected = [(mz, mobility * factor, name) for mz, _, mobility in sorted(points)]
            self.assertEqual(self.points('convert', path), expected)
            self.assertEqual(self.points('pick', path), expected)
            self.peakline('convert', path, '-o', 'a.tsv')
            for source in (path, 'a.tsv'):
                self.peakline('filter', source, '--mz', '150:', '-o', 'a.mzML')
                self.assertEqual(self.points('convert', 'a.mzML'), expected[1:])
            self.assertEqual(self.points('filter', path, '--mobility', f':{0.8 * factor}'), expected[::2])

    def test_an_array_of_another_length_is_named(self):
        path = self.put(spectrum([1, 2], [3, 4], extra=array(INVERSE_ARRAY, [1])))
        self.assertIn('mobility array', self.peakline('info', path).stderr)

    def test_of_a_spectrum_or_its_precursor_in_every_format(self):
        plain = spectra.precursor(500, 2)
        own = plain.replace('</selectedIon>', term(INVERSE, 1.25) + '</selectedIon>')
        made = [spectrum([100], [1], 2, scan=term(DRIFT_TIME, 0, unit=MILLISECOND), precursor=plain),
                spectrum([200], [1], 2, scan=term(INVERSE, 1.5), precursor=own),
                spectrum([300], [1], 2, scan='<userParam name="ion mobility" value="7"/>', precursor=plain)]
        expected = [(100, 0, 'ms'), (200, 1.25, 'Vs/cm2'), (300, 7, '')]
        path = self.put(*made)
        for name in ('a.mgf', 'a.mzXML', 'a.mzData', 'a.csv'):
            self.assertNotIn('mobility', self.peakline('convert', path, '-o', name).stderr)
            self.peakline('convert', name, '-o', 'back.mzML')
            self.assertEqual(self.points('convert', 'back.mzML'), expected, name)
        self.assertIn('\nION_MOBILITY=1.25\n', (self.folder / 'a.mgf').read_text())
        self.assertIn('ion mobility', self.peakline('convert', path, '-o', 'a.ms2').stderr)
        self.assertEqual(self.points('filter', path, '--mobility', '1:2'), expected[1:2])
        facts = json.loads(self.peakline('info', '--json', path).stdout)
        self.assertEqual([facts[key] for key in ('drift_time', 'inverse_mobility', 'mobility')],
                         [[0, 0], [1.25, 1.25], [7, 7]])

    def test_the_keys_of_other_programs(self):
        for lines, unit in (('ION_MOBILITY=922.0056 8713 1.189', 'Vs/cm2'), ('ION_MOBILITY=1.189', ''),
                            ('TITLE=Cmpd 2, 1/K0=1.189, #21-25', 'Vs/cm2'), ('1/K0=1.189', 'Vs/cm2')):
            path = self.write('in.mgf', f'BEGIN IONS\nPEPMASS=922\n{lines}\n100 1\nEND IONS\n')
            self.assertEqual(self.points('convert', path), [(100, 1.189, unit)])

    def test_a_tandem_frame_gives_mgf_its_median(self):
        path = self.put(frame([(100, 1, 0.9), (200, 5, 0.95), (300, 1, 1)], level=2,
                              precursor=spectra.precursor(500)))
        self.assertIn('\nION_MOBILITY=0.95\n', self.peakline('convert', path, '--to', 'mgf').stdout)

    def test_one_that_comes_too_late_for_a_column_is_named(self):
        path = self.put(*[spectrum([1], [2])] * 40, spectrum([1], [2], scan=term(INVERSE, 1)))
        for command in ('convert', 'pick'):
            self.assertIn('ion mobility', self.peakline(command, path).stderr)

    def test_each_ion_of_a_frame_is_listed_once(self):
        draw = random.Random(1)
        truth = [(620.81, 0.8), (620.81, 1.1), (621.06, 0.95)]
        truth += [(630.31 + 10 * k, 1.2 + 0.004 * k) for k in range(8)]
        path = self.put(frame([point for mz, apex in truth for point in ion(mz, apex, draw)]))
        self.peakline('deisotope', path, '-o', 'ions.mzML')
        for command in (('deisotope', path), ('convert', 'ions.mzML')):
            self.assertEqual(sorted((round(mz, 2), round(mobility, 3))
                                    for mz, mobility, _ in self.points(*command)),
                             [(round(mz, 2), round(apex, 3)) for mz, apex in truth])

    def test_a_heavy_ion_has_the_apex_of_all_its_counts(self):
        """Its monoisotopic peak has few, and by chance they lie to one side."""
        points = [(1400.6 + k * 1.00286 / 3, 1e4 * share * math.exp(-(scan / 4) ** 2 / 2),
                   round(1.1 + 0.002 * (scan + (0 if k else 5)), 3))
                  for scan in range(-10, 11) for k, share in enumerate([0.35, 0.8, 1, 0.87, 0.6, 0.33, 0.16])]
        path = self.put(frame(points + ion(620.81, 0.8, random.Random(1))))
        _, (mz, mobility, _) = self.points('deisotope', path)
        self.assertAlmostEqual(mz, 1400.6, delta=0.002)
        self.assertAlmostEqual(mobility, 1.1, delta=0.002)

    def test_stray_counts_are_no_peaks_beside_ions_of_many_scans(self):
        draw = random.Random(2)
        stray = [(300 + 2.7 * i, 100, round(0.97 + 0.002 * (i % 30), 3)) for i in range(100)]
        spread = ion(620.81, 1, draw) + ion(700.35, 1.2, draw)
        rows = self.rows('deisotope', self.put(frame(stray + spread)), '--lone-peaks', 'keep')
        beside = [row for row in rows if abs(float(row['mobility']) - 1) < 0.01]
        self.assertEqual([round(float(row['mz']), 2) for row in beside], [620.81])
        single = self.put(frame([point for point in spread if point[2] in (1, 1.2)]))
        self.assertEqual([int(mz) for mz, _, _ in self.points('deisotope', single)], [620, 700])

    def test_a_frame_of_profiles_is_picked_as_its_sum(self):
        points = [(mz + i / 100, 100 * math.exp(-(i / 3) ** 2 / 2 - (scan - apex) ** 2), scan)
                  for scan in range(20) for mz, apex in ((500, 5), (502, 15)) for i in range(-100, 100)]
        done = self.peakline('pick', self.put(frame(points, 1003153, MILLISECOND, PROFILE)))
        self.assertIn('summed', done.stderr)
        rows = support.table(done.stdout)
        self.assertEqual([(round(float(row['mz']), 3), row['mobility']) for row in rows],
                         [(500, '5'), (502, '15')])
        self.assertAlmostEqual(float(rows[0]['intensity']), 177.26, delta=2)


if __name__ == '__main__':
    support.main()
