"""The deisotope command, on spectra from the simulator."""
import collections
import gzip
import random
import statistics

import support


class Deisotope(support.Case):
    def simulate(self, *options):
        self.peakline('simulate', '-o', 'in.mzML', '--truth', 'truth.tsv', *options)
        return support.table((self.folder / 'truth.tsv').read_text())

    def test_threads_and_vector_code_change_nothing(self):
        self.simulate('--instrument', 'orbitrap', '--spectra', 9, '--ions', 60)
        one = self.peakline('deisotope', 'in.mzML', '--threads', 1).stdout
        self.assertGreater(len(one.splitlines()), 400)
        self.assertEqual(self.peakline('deisotope', 'in.mzML', '--threads', 5).stdout, one)
        self.assertEqual(self.peakline('deisotope', 'in.mzML', env={'PEAKLINE_CPU': 'portable'}).stdout, one)

    def test_the_closing_line_reports_the_shape(self):
        self.simulate('--resolution', 15000, '--mz', '1900:2100', '--ions', 12)
        self.assertRegex(self.peakline('deisotope', 'in.mzML').stderr,
                         r'\d+ ions; tailing \(EMG\) peaks .* resolving power 1[45]\d00')
        self.simulate('--ions', 0, '--mz', '1900:2100')
        self.assertIn('no clean peak to measure, so assumed', self.peakline('deisotope', 'in.mzML').stderr)

    def test_the_closing_line_says_why_there_are_no_ions(self):
        self.write('lone.txt', '500.1 100\n620.7 300\n800 20\n')
        self.assertRegex(self.peakline('deisotope', 'lone.txt').stderr,
                         'no isotope pattern among 3 peaks.*give the profiles.*--lone-peaks keep')
        self.assertEqual(len(self.rows('deisotope', 'lone.txt', '--lone-peaks', 'keep')), 3)
        self.simulate('--mz', '1900:2100', '--ions', 12)
        self.assertIn('0 ions: --snr', self.peakline('deisotope', 'in.mzML', '--snr', 1e8).stderr)
        self.assertIn('outside --charge', self.peakline('deisotope', 'in.mzML', '--charge', '7:9').stderr)
        self.assertNotIn('0 ions:', self.peakline('deisotope', 'in.mzML', '--ms-level', 2).stderr)

    def test_thresholds_only_filter(self):
        for instrument in 'orbitrap', 'trap', 'seldi':
            self.simulate('--instrument', instrument, '--artefacts')
            everything = self.rows('deisotope', 'in.mzML')
            self.assertEqual(self.rows('deisotope', 'in.mzML', '--snr', 50),
                             [row for row in everything if float(row['snr']) >= 50])
            self.assertEqual(self.rows('deisotope', 'in.mzML', '--q-value', 0.002),
                             [row for row in everything if float(row['q_value']) <= 0.002])

    def test_cohorts_and_figures_take_a_q_value_too(self):
        self.simulate('--instrument', 'orbitrap', '--artefacts', '--centroided', '--height', '400:4000')
        for q_value in 0.001, 0.2:
            count = len(self.rows('deisotope', 'in.mzML', '--q-value', q_value))
            self.assertIn(f' {count} ions',
                          self.peakline('plot', 'in.mzML', '--ion-q-value', q_value, '-o', 'a.svg').stderr)
        self.simulate('--height', '15:150')
        few, many = (len(self.rows('matrix', 'in.mzML', '--q-value', q_value)[0]) for q_value in (0.001, 0.2))
        self.assertLess(few, many)

    def test_the_share_of_false_ions_is_near_the_q_value(self):
        truth = self.simulate('--instrument', 'orbitrap', '--artefacts', '--centroided', '--spectra', 12,
                              '--ions', 400, '--height', '1000:100000')
        places = collections.defaultdict(list)
        for ion in truth:
            places[ion['spectrum'], ion['charge']].append(float(ion['mz']))
        for method in 'nnls', 'lad':
            rows = self.rows('deisotope', 'in.mzML', '--method', method)
            errors = [(float(row['q_value']), all(abs(mz / float(row['mz']) - 1) > 1e-5
                                                  for mz in places[row['spectrum'], row['charge']]))
                      for row in rows if float(row['mass']) < 6000]
            for claim in 0.01, 0.05:
                share = statistics.mean(is_false for q_value, is_false in errors if q_value <= claim)
                self.assertTrue(claim / 2 < share < 2 * claim, (method, claim, share))

    def test_an_unresolved_peak_of_another_shape_has_a_lower_fit(self):
        noise = random.Random(1)

        def height(mz):
            return (100 + noise.gauss(0, 1) + 1000 * (11970 < mz < 12030)
                    + sum(1000 * 2 ** -((mz - top) / 12) ** 2 for top in (10500, 11000, 11500, 12500, 13000)))
        self.write('in.txt', ''.join(f'{mz} {height(mz)}\n' for mz in range(10000, 13500, 2)))
        fits = [(float(row['mz']), float(row['fit'])) for row in self.rows('deisotope', 'in.txt')]
        self.assertGreater(min(fit for mz, fit in fits if abs(mz - 12000) > 100), 0.99)
        self.assertLess(min(fit for mz, fit in fits if abs(mz - 12000) < 100), 0.98)

    def test_the_wave_of_chemical_noise_adds_nothing_to_faint_ions(self):
        truth = self.simulate('--ions', 20, '--height', '150:150', '--mz', '900:1500', '--deamidated', 0,
                              '--spectra', 8, '--baseline', 400)
        rows = self.rows('deisotope', 'in.mzML')
        ratios = [float(row['intensity']) / float(ion['summed_height']) for ion in truth for row in rows
                  if row['spectrum'] == ion['spectrum'] and abs(float(row['mz']) - float(ion['mz'])) < 0.05]
        self.assertGreater(len(ratios), 0.8 * len(truth))
        self.assertAlmostEqual(statistics.median(ratios), 1, delta=0.05)

    def test_options_narrow_the_list(self):
        self.simulate('--instrument', 'orbitrap', '--ions', 80)
        everything = self.rows('deisotope', 'in.mzML')
        strong = self.rows('deisotope', 'in.mzML', '--snr', 100)
        self.assertTrue(0 < len(strong) < len(everything))
        self.assertEqual(strong, [row for row in everything if float(row['snr']) >= 100])
        charges = {row['charge'] for row in self.rows('deisotope', 'in.mzML', '--charge', '2:3')}
        self.assertEqual(charges, {'2', '3'})
        self.assertEqual(self.rows('deisotope', 'in.mzML', '--ms-level', 2), [])

    def test_the_mass_filter_drops_what_is_no_peptide(self):
        clusters = [(1001.53, [100, 54, 17, 4]), (1101.10, [100, 60, 20, 5])]
        self.write('in.txt', ''.join(f'{mz + 1.003 * k} {height}\n' for mz, heights in clusters
                                     for k, height in enumerate(heights)))
        found = [[round(float(row['mz']), 2) for row in self.rows('deisotope', 'in.txt', *options)]
                 for options in ([], ['--peptide-filter', '200ppm'])]
        self.assertEqual(found, [[1001.53, 1101.10], [1001.53]])

    def test_a_precursor_below_the_charges_leaves_its_lone_peaks(self):
        self.write('in.mgf', 'BEGIN IONS\nPEPMASS=900\nCHARGE=1+\n300.1 50\n450.2 80\n700.4 60\nEND IONS\n')
        for method in ('nnls', 'subtractive'):
            rows = self.rows('deisotope', 'in.mgf', '--charge', '2:4', '--lone-peaks', 'keep',
                             '--method', method)
            self.assertEqual([(round(float(row['mz']), 1), row['charge']) for row in rows],
                             [(300.1, '0'), (450.2, '0'), (700.4, '0')])

    def test_wide_peaks_that_two_ions_share(self):
        truth = self.simulate('--mz', '1900:2100', '--ions', 4, '--resolution', 7000, '--deamidated', 0.5,
                              '--height', '1000:10000')
        self.assertEqual([round(float(row['mz'])) for row in self.rows('deisotope', 'in.mzML')],
                         [round(float(ion['mz'])) for ion in truth])

    def test_a_far_point_changes_no_ion(self):
        self.simulate('--mz', '1900:2100', '--ions', 6)
        text = ''.join(f"{row['mz']} {row['intensity']}\n" for row in self.rows('convert', 'in.mzML'))
        alone, padded = (self.rows('deisotope', self.write('in.txt', text + end)) for end in ('', '4000 0\n'))
        self.assertEqual((len(alone), len(padded)), (6, 6))
        for one, other in zip(alone, padded):
            self.assertAlmostEqual(float(one['intensity']) / float(other['intensity']), 1, delta=0.02)

    def test_polarity_sets_the_sign_of_the_proton(self):
        self.simulate('--ions', 5, '--polarity', 'negative')
        for options, proton in (([], -1.007276), (['--polarity', 'positive'], 1.007276)):
            row = self.rows('deisotope', 'in.mzML', '--charge', 1, *options)[0]
            self.assertAlmostEqual(float(row['mz']) - float(row['mass']), proton, places=5)

    def test_mzml_carries_the_charges_and_mgf_is_singly_charged(self):
        self.simulate('--instrument', 'orbitrap', '--ions', 20)
        ions = self.rows('deisotope', 'in.mzML')
        self.peakline('deisotope', 'in.mzML', '-o', 'out.mzML')
        text = (self.folder / 'out.mzML').read_text()
        for name in ('charge array', 'centroid spectrum', 'deisotoping'):
            self.assertIn(f'name="{name}"', text)
        self.peakline('deisotope', 'in.mzML', '-o', 'out.mgf')
        for name, expected in (('out.mzML', [float(row['mz']) for row in ions]),
                               ('out.mgf', sorted(float(row['mass']) + 1.007276 for row in ions))):
            written = [float(row['mz']) for row in self.rows('convert', name)]
            self.assertEqual(len(written), len(expected))
            for got, wanted in zip(written, expected):
                self.assertAlmostEqual(got, wanted, places=4)

    def test_the_spots_of_an_mzml_reach_the_calibration(self):
        self.simulate('--spectra', 2, '--ions', 40)
        text = (self.folder / 'in.mzML').read_text()
        for spot in ('B7', 'C9'):
            text = text.replace('<spectrum index', f'<spectrum spotID="{spot}" index', 1)
        self.write('in.mzML', text)
        self.peakline('deisotope', 'in.mzML', '--charge', 1, '-o', 'ions.tsv')
        self.peakline('calibrate', 'ions.tsv', '--method', 'rule', '-o', 'plate.csv.gz')
        rows = gzip.decompress((self.folder / 'plate.csv.gz').read_bytes()).decode().splitlines()
        self.assertEqual({row.split(',')[0] for row in rows}, {'spot', 'B7', 'C9'})

    def test_deisotoping_twice_gives_a_warning(self):
        self.simulate('--instrument', 'orbitrap', '--ions', 20)
        self.assertNotIn('already', self.peakline('deisotope', 'in.mzML', '-o', 'once.mzML').stderr)
        self.assertIn('deisotoped already', self.peakline('deisotope', 'once.mzML').stderr)
        self.write('marked.csv', 'mz,intensity,charge\n500.3,100,2\n500.8,55,2\n501.3,17,2\n')
        self.assertNotIn('already', self.peakline('deisotope', 'marked.csv').stderr)

    def test_picked_peaks_without_spots_reach_the_calibration(self):
        self.simulate('--spectra', 2, '--ions', 40)
        rows = self.rows('calibrate', '-', '--method', 'rule', input=self.peakline('pick', 'in.mzML').stdout)
        self.assertEqual(len({row['spot'] for row in rows}), 2)

    def test_files_of_one_spectrum_name_their_spots(self):
        for spot in ('B7', 'C9'):
            self.peakline('simulate', '--ions', 20, '--mz', '1000:1500', '-o', f'{spot}.txt')
        self.peakline('deisotope', 'B7.txt', 'C9.txt', '--out-dir', 'ions')
        self.assertEqual({row['spot'] for row in self.rows('calibrate', 'ions')}, {'B7', 'C9'})

    def test_a_bad_file_gives_one_line_and_no_output(self):
        self.simulate('--ions', 5, '--mz', '1000:1200')
        whole = (self.folder / 'in.mzML').read_bytes()
        for name, content in (('empty.tsv', b''), ('cut.mzML', whole[:len(whole) // 2]),
                              ('letter.txt', b'Dear all,\nthe spectra follow tomorrow.\n')):
            self.write(name, content)
            self.assert_fails('deisotope', name, '-o', 'out.tsv', saying=[name])
        self.assert_fails('deisotope', 'missing.tsv', '-o', 'out.tsv', saying=['missing.tsv', 'No such file'])


support.main()
