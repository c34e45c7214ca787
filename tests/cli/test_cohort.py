"""matrix on cohorts and images: alignment, the merged ions, names, normalising, means and flags."""
import math
import random
import statistics
import struct

import support

# Of a linear instrument, with a resolving power of 800.
COMMON = [3050, 3220, 3600, 3790, 3980, 4150, 4335, 4600, 4820]
AXIS = [(54 + 0.004 * i) ** 2 for i in range(4200)]


def linear(heights, draw, ppm=0.0):
    """The signal at AXIS, for heights by m/z."""
    signal = [draw.gauss(1000, 10) for _ in AXIS]
    for mz, height in heights.items():
        top = mz * (1 + ppm / 1e6)
        middle = round((math.sqrt(top) - 54) / 0.004)
        for i in range(middle - 40, middle + 40):
            signal[i] += height * 2 ** -((AXIS[i] - top) / (top / 1600)) ** 2
    return signal


def ions_of(row):
    return {float(name.split('/')[0]): float(cell or 'nan') for name,
            cell in row.items() if name[0].isdigit()}


class Case(support.Case):
    def table(self, name):
        return support.table((self.folder / name).read_text())

    def write_linear(self, name, signal):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        self.write(name, ''.join(f'{mz:.4f},{y:.1f}\n' for mz, y in zip(AXIS, signal)))

    def write_flex(self, name, signal):
        """The time of flight is 1000 times the root of m/z."""
        (self.folder / name / '1SLin').mkdir(parents=True)
        self.write(f'{name}/1SLin/fid', struct.pack(f'<{len(signal)}i', *map(round, signal)))
        self.write(f'{name}/1SLin/acqu', f'##$TD= {len(signal)}\n##$DELAY= 54000\n##$DW= 4\n##$ML1= 1000000\n'
                                         '##$ML2= 0\n##$ML3= 0\n##$BYTORDA= 0\n')

    def value_near(self, row, mz, reach=1.5):
        near = [value for top, value in ions_of(row).items() if abs(top - mz) < reach]
        self.assertEqual(len(near), 1, f'{mz} in {list(row)}')
        return near[0]


class Simulated(Case):
    def simulate(self, options):
        self.peakline('simulate', *options.split(), '-o', 'in.mzML', '--truth', 'truth.tsv')
        return self.table('truth.tsv')

    def compare(self, rows, truth, ppm):
        """The shares of ions with a column and of columns without an ion; the amounts' median error."""
        tops, true = list(ions_of(rows[0])), {float(ion['mz']) for ion in truth}
        scale = statistics.median(min(tops, key=lambda top: abs(top - mz)) / mz for mz in true)
        column = {mz: top for mz in true for top in tops if abs(top / scale / mz - 1) < ppm / 1e6}
        amounts = [ions_of(row) for row in rows]
        errors = [abs(amounts[int(ion['spectrum'])][column[float(ion['mz'])]]
                      / float(ion['summed_height']) - 1)
                  for ion in truth if float(ion['mz']) in column]
        return len(column) / len(true), 1 - len(set(column.values())) / len(tops), statistics.median(errors)

    def test_mass_errors_do_not_reach_the_table(self):
        for options, ppm in ('--mz 1000:1600 --ions 40 --mass-error 150 --artefacts', 25), \
                ('--mz 1000:1600 --ions 40 --mass-error 100 --centroided', 25), \
                ('--instrument seldi --mass-error 800', 1000), ('--instrument trap --mass-error 150', 200):
            with self.subTest(options):
                truth = self.simulate(f'--spectra 12 --classes 3 {options}')
                done = self.peakline('matrix', 'in.mzML')
                found, false, error = self.compare(support.table(done.stdout), truth, ppm)
                self.assertGreater(found, 0.89)
                self.assertLess(false, 0.08)
                self.assertLess(error, 0.15 if 'centroided' in options else 0.08)
                self.assertIn('aligned 12 of 12', done.stderr)
                self.assertNotIn('flagged', done.stderr)

    def test_without_alignment_they_do(self):
        truth = self.simulate('--spectra 12 --classes 3 --mz 1000:1600 --ions 40 --mass-error 150')
        rows = self.rows('matrix', 'in.mzML', '--no-align', '--write-spectra', 'spectra.tsv')
        self.assertGreater(self.compare(rows, truth, 25)[1], 0.3)
        self.assertEqual({(row['correction_ppm'], row['quality']) for row in self.table('spectra.tsv')},
                         {('0.0', 'ok')})

    def test_unrelated_spectra_are_flagged_and_left_alone(self):
        truth = self.simulate('--spectra 20 --mz 1000:1600 --ions 15')
        done = self.peakline('matrix', 'in.mzML', '--write-spectra', 'spectra.tsv')
        self.assertIn('20 of 20 spectra flagged unaligned', done.stderr)
        self.assertEqual({row['correction_ppm'] for row in self.table('spectra.tsv')}, {'0.0'})
        found, false, _ = self.compare(support.table(done.stdout), truth, 25)
        self.assertGreater(found, 0.7)
        self.assertLess(false, 0.05)

    def test_noise_fills_no_table(self):
        for options in '--mz 1000:1300 --artefacts', '--instrument seldi':
            self.simulate(f'--spectra 40 --ions 0 {options}')
            self.assertLessEqual(len(ions_of(self.rows('matrix', 'in.mzML')[0])), 1)

    def test_threads_files_and_pipes_give_the_same(self):
        self.simulate('--spectra 9 --classes 3 --mz 1000:1300 --ions 20 --mass-error 100')
        files = [f's{i}.mzML' for i in range(9)]
        for i, name in enumerate(files):
            self.peakline('filter', 'in.mzML', '--spectra', i, '-o', name)
        tables = [self.rows('matrix', *inputs, '--threads', threads)
                  for inputs in (['in.mzML'], files) for threads in (1, 5)]
        tables.append(self.rows('matrix', '-', '--threads', 3, input=(self.folder / 'in.mzML').read_text()))
        for table in tables:
            self.assertEqual([list(row.items())[1:] for row in table],
                             [list(row.items())[1:] for row in tables[0]])

    def test_an_image_has_its_pixels_and_its_ion_maps(self):
        self.peakline('simulate', '--spectra', 300, '--image-width', 20, '--mz', '1000:1100', '--ions', 8,
                      '--height', '1000:5000', '--deamidated', 0, '--mass-error', 40, '-o', 'in.imzML',
                      '--truth', 'truth.tsv')
        rows = self.rows('matrix', 'in.imzML')
        self.assertEqual([list(row.items())[-2:] for row in rows],
                         [[('x', str(x + 1)), ('y', str(y + 1))] for y in range(15) for x in range(20)])
        found, false, error = self.compare(rows, self.table('truth.tsv'), 25)
        self.assertEqual((found, false), (1, 0))
        self.assertLess(error, 0.05)
        self.assertIn('@attribute y numeric', self.peakline('matrix', 'in.imzML', '--to', 'arff').stdout)


class Linear(Case):
    def setUp(self):
        super().setUp()
        self.draw = random.Random(1)
        self.common = {mz: 1000 + 400 * i for i, mz in enumerate(COMMON)}

    def test_corrections_undo_known_errors(self):
        errors = [-900, 400, 0, 1100, -300]
        for i, ppm in enumerate(errors):
            self.write_linear(f'in/s{i}.csv', linear(self.common, self.draw, ppm))
        rows = self.rows('matrix', 'in', '--write-spectra', 'spectra.tsv', '--write-ions', 'ions.tsv')
        for row, ppm in zip(self.table('spectra.tsv'), errors, strict=True):
            self.assertAlmostEqual(float(row['correction_ppm']), -ppm, delta=20)
        for ion, mz in zip(self.table('ions.tsv'), COMMON, strict=True):
            self.assertAlmostEqual(float(ion['observed_mz']), mz, delta=0.7)
            self.assertLess(float(ion['mz']), mz - 1)
        for i in 0, 1:
            self.write_linear(f'later/s{i}.csv', linear(self.common, self.draw, 2400 + 200 * i))
        for row in self.rows('matrix', 'later', '--ions', 'ions.tsv'):
            for mz, value in ions_of(row).items():
                self.assertAlmostEqual(value / ions_of(rows[0])[mz], 1, delta=0.05)

    def test_ions_of_one_class_and_of_one_spectrum(self):
        """In the sum of all, the first two are one peak, and the last is lost in the noise."""
        for i in range(60):
            own = {3411.0: 3000} if i % 2 else {3416.0: 3000}
            self.write_linear(f'in/s{i}.csv', linear({**self.common, **own, 4480: 110 * (i == 7)}, self.draw,
                                                     self.draw.gauss(0, 300)))
        rows = self.rows('matrix', 'in', '--observed-mz')
        self.assertEqual(len(ions_of(rows[0])), len(COMMON) + 3, list(rows[0]))
        self.assertGreater(self.value_near(rows[1], 3411), 5 * self.value_near(rows[0], 3411))
        self.assertGreater(self.value_near(rows[0], 3416), 5 * self.value_near(rows[1], 3416))
        self.assertGreater(self.value_near(rows[7], 4480), 4
                           * max(self.value_near(row, 4480) for row in rows[8:]))

    def test_a_rarer_variant_beside_a_common_ion(self):
        for i in range(60):
            self.write_linear(f'in/s{i}.csv',
                              linear({**self.common, 3416 if i % 3 == 1 else 3411: 3000}, self.draw))
        rows = self.rows('matrix', 'in', '--observed-mz')
        self.assertGreater(self.value_near(rows[0], 3411), 5 * self.value_near(rows[1], 3411))
        self.assertGreater(self.value_near(rows[1], 3416), 5 * self.value_near(rows[0], 3416))

    def test_normalising(self):
        """The last spectrum is twice as strong, and has a marker besides."""
        for i, (scale, marker) in enumerate([(1, 0), (0.5, 0), (2, 40000)]):
            heights = {mz: scale * height for mz, height in self.common.items()}
            self.write_linear(f'in/s{i}.csv', linear({**heights, 3411: marker}, self.draw))
        plain, total, median = (self.rows('matrix', 'in', '--observed-mz', '--normalise', method)
                                for method in ('none', 'total', 'median'))
        self.assertAlmostEqual(self.value_near(plain[2], 4335) / self.value_near(plain[1], 4335), 4,
                               delta=0.1)
        for row in total:
            self.assertAlmostEqual(sum(ions_of(row).values()), 1, delta=1e-4)
        self.assertAlmostEqual(self.value_near(total[0], 4335) / self.value_near(total[1], 4335), 1,
                               delta=0.02)
        for row in median:
            self.assertAlmostEqual(self.value_near(row, 4335) / self.value_near(plain[0], 4335), 1,
                                   delta=0.02)

    def write_plate(self):
        for species, scale in ('my coli', 1), ('aureus', 3):
            for spot in 'A1', 'A2':
                for shot in 1, 2:
                    heights = {mz: scale * shot * height for mz, height in self.common.items()}
                    self.write_flex(f'plate/{species}/0_{spot}/{shot}', linear(heights, self.draw))

    def test_flex_spectra_are_named_and_labelled_by_their_paths(self):
        self.write_plate()
        names = [f'{species}/0_{spot}/{shot}' for species in ('aureus', 'my coli') for spot in ('A1', 'A2')
                 for shot in (1, 2)]
        self.write('labels.csv', 'sample,class\nplate:0,number\naureus/0_A1/2,path\naureus/0_A2,spot\n'
                                 'my coli,folder\n')
        self.assertEqual([(row['sample'], row['class'])
                          for row in self.rows('matrix', 'plate', '--labels', 'labels.csv')],
                         list(zip(names, ['number', 'path', 'spot', 'spot', *['folder'] * 4])))
        self.assertEqual([row['sample'] for row in self.rows('matrix', 'plate/aureus', 'plate/my coli')],
                         names)
        self.assert_fails('matrix', 'plate', '--labels', 'labels.csv', '--average', 'spot', '-q', '-o',
                          'out.tsv',
                          saying=['aureus/0_A1', "'number' and 'path'"])

    def test_the_same_spot_of_another_plate_is_no_replicate(self):
        self.write_plate()
        single, means = (self.rows('matrix', 'plate', '--observed-mz', *more)
                         for more in ((), ('--average', 'spot')))
        self.assertEqual([row['sample'] for row in means],
                         ['aureus/0_A1', 'aureus/0_A2', 'my coli/0_A1', 'my coli/0_A2'])
        for mean, *pair in zip(means, single[::2], single[1::2]):
            self.assertAlmostEqual(self.value_near(mean, 4335),
                                   statistics.mean(self.value_near(row, 4335) for row in pair), delta=1)

    def test_flagged_replicates_stay_out_of_the_mean(self):
        spectra = {'a': self.common, 'b': self.common, 'c': self.common, 'd': self.common, 'empty': {},
                   'outlier': dict(zip(COMMON, [30000, 20000, *[200] * 7])),
                   'unaligned': {mz + 37 + mz % 7: 5000 for mz in COMMON},
                   'weak': {mz: height / 15 for mz, height in self.common.items()}}
        for name, heights in spectra.items():
            self.write_linear(f'in/{name}.csv', linear(heights, self.draw))
        self.write('labels.csv', 'File;Patient ID\n' + ''.join(f'{name};P1\n' for name in spectra))
        done = self.peakline('matrix', 'in', '--labels', 'labels.csv', '--average', 'patient_id',
                             '--observed-mz',
                             '--write-spectra', 'spectra.tsv')
        self.assertEqual([row['quality'] for row in self.table('spectra.tsv')], ['ok']
                         * 4 + list(spectra)[4:])
        self.assertIn('flagged weak (under a tenth of the usual signal): weak', done.stderr)
        mean, = support.table(done.stdout)
        self.assertEqual(mean['sample'], 'P1')
        self.assertAlmostEqual(self.value_near(mean, 3050) / self.value_near(
            self.rows('matrix', 'in', '--observed-mz')[0], 3050), 1, delta=0.03)
        self.assert_fails('matrix', 'in', '--average', 'spot', saying=['in/a.csv', 'no spot'])
        self.assert_fails('matrix', 'in', '--average', 'donor', saying=['donor', '--labels'], status=2)
        self.assert_fails('matrix', 'in', '--labels', 'labels.csv', '--average', 'donor',
                          saying=['labels.csv', 'donor'])

    def test_labels_that_look_alike_are_named(self):
        for name in 'abc':
            self.write_linear(f'in/{name}.csv', linear(self.common, self.draw))
        self.write('labels.csv', 'sample,class,donor\na,CD4+,P 1\nb,CD4-,P2\nc,CD4+,p\xa01\n')
        message = self.peakline('matrix', 'in', '--labels', 'labels.csv', '--average', 'donor').stderr
        self.assertIn("'P 1' and 'p\xa01' differ only", message)
        self.assertNotIn('CD4', message)

    def test_stray_files_are_counted_and_damaged_ones_are_not_stray(self):
        for name in 'ill/s1.txt', 'well/s2.txt':
            self.write_linear(f'in/{name}', linear(self.common, self.draw))
        self.write('in/README.txt', 'Sera of 2 patients, measured on 3 May.\nAsk in room 114.\n')
        self.write('in/ill/Thumbs.db', b'\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1' + bytes(600))
        self.write('in/sheet.csv', 'sample,class,age\ns1,ill,45\ns2,well,50\n')
        (self.folder / 'in/well/again').symlink_to('..')
        self.write('labels.csv', 'sample,class\nill,1\nwell,0\n')
        done = self.peakline('matrix', 'in', '--labels', 'labels.csv')
        self.assertEqual([(row['sample'], row['class']) for row in support.table(done.stdout)],
                         [('s1', '1'), ('s2', '0')])
        self.assertIn('skipped 3 files without spectra: in/README.txt, in/ill/Thumbs.db', done.stderr)
        for name, text in ('s3.txt', '3000.1,5\n3000.2,6\n3000.3,x7\n'), ('s3.txt', ''), ('s3.mzML', 'gone'):
            path = self.write(f'in/{name}', text)
            self.assertIn(f'error: in/{name}', self.peakline('matrix', 'in', status=1).stderr)
            path.unlink()


if __name__ == '__main__':
    support.main()
