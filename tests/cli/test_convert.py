"""Writing: round trips, batches, and outputs that are whole or absent."""
import gzip
import hashlib
import os
import random
import re
import resource
import signal
import subprocess

import support
from support.spectra import (CENTROID, CHARGE, INTENSITY, MZ, NOISE, PROFILE, array, arrays, chromatogram,
                             elements,
                             mzml, points, precursor, random_run, spectrum, term, terms)

LEVEL, TIME, ION, ION_CHARGE, POSITIVE = 1000511, 1000016, 1000744, 1000041, 1000130
TANDEM = [LEVEL, ION, ION_CHARGE]
KEPT = {'mzML': [*TANDEM, TIME, POSITIVE], 'mzXML': [*TANDEM, TIME, POSITIVE],
        'mzData': [*TANDEM, TIME, POSITIVE],
        'mgf': [*TANDEM, TIME, POSITIVE], 'ms2': [*TANDEM, TIME], 'dta': TANDEM, 'cdf': [TIME, POSITIVE],
        'dta2d': [TIME], 'tsv': [], 'csv': []}


class RoundTrips(support.Case):
    def test_every_format_keeps_every_digit(self):
        for seed in range(3):
            text, expected = random_run(seed, levels=[2])
            original = elements(self.write('in.mzML', text))
            for extension, kept in KEPT.items():
                name = f'copy.{extension}' + '.gz' * (seed == 2)
                self.peakline('convert', 'in.mzML', '-o', name)
                self.peakline('convert', name, '-o', 'back.mzML')
                back = elements(self.folder / 'back.mzML')
                self.assertEqual([(index, *point) for index, one in enumerate(map(arrays, back))
                                  for point in zip(one[MZ], one[INTENSITY])], expected, name)
                for before, after in zip(map(terms, original), map(terms, back)):
                    for key in kept:
                        self.assertAlmostEqual(float(before[key] or 0), float(after[key] or 0), 9, name)
        self.assertIn(b'spectrum,mz,', gzip.decompress((self.folder / 'copy.csv.gz').read_bytes()))

    def test_every_compression(self):
        text, expected = random_run(3)
        self.write('in.mzML', text)
        for compression, word in ('none', 'MS:1000576'), ('zstd', 'MS:1003780'), ('zlib', 'MS:1000574'):
            self.peakline('convert', 'in.mzML', '-o', 'out.mzML', '--compression', compression)
            self.assertEqual((self.folder / 'out.mzML').read_text().count(word), 12)
            self.assertEqual(points(self.rows('convert', 'out.mzML')), expected)
        self.peakline('convert', 'in.mzML', '-o', 'out.mzML', '--compression', 'numpress')
        for (_, mz, intensity), found in zip(expected, points(self.rows('convert', 'out.mzML')), strict=True):
            self.assertAlmostEqual(found[1], mz, delta=5e-6)
            self.assertAlmostEqual(found[2], intensity, delta=4e-4 * (intensity + 1))

    def test_numpress_spares_intensities_scaled_to_their_total(self):
        self.peakline('convert', self.write('in.txt', '100 2e-6\n200 5e-5\n300 1e-3\n'), '-o', 'out.mzML',
                      '--compression', 'numpress')
        self.assertEqual([point[2] for point in points(self.rows('convert', 'out.mzML'))], [2e-6, 5e-5, 1e-3])

    def test_analysers_are_declared_and_kept(self):
        text = mzml([spectrum([1], [1]), spectrum([2], [2])])
        self.write('in.mzML', text.replace('<scan>', '<scan instrumentConfigurationRef="orbitrap">', 1))
        self.peakline('convert', 'in.mzML', '-o', 'out.mzXML')
        written = (self.folder / 'out.mzXML').read_text()
        self.assertEqual(re.findall(r'<(\w+) [^>]*msInstrumentID="(.)"', written),
                         [('msInstrument', '1'), ('msInstrument', '2'), ('scan', '2'), ('scan', '1')])
        self.peakline('convert', 'out.mzXML', '-o', 'back.mzML')
        self.assertEqual(points(self.rows('filter', 'back.mzML', '--analyser', 2)), [(0, 1, 1)])

    def test_zlib_stores_only_what_it_cannot_shrink(self):
        draw = random.Random(1)
        mz = sorted(draw.uniform(100, 2000) for _ in range(500))
        counts = [draw.randrange(9) + 0.1 for _ in mz]
        self.peakline('convert', self.write('in.mzML', mzml([spectrum(mz, counts)])), '-o', 'out.mzML')
        path = self.folder / 'out.mzML'
        self.assertEqual(arrays(elements(path)[0]), {MZ: mz, INTENSITY: counts})
        stored, shrunk = (int(one.get('encodedLength')) * 3 // 4 for one in elements(path, 'binaryDataArray'))
        self.assertTrue(4000 < stored < 4020 and shrunk < 2000, (stored, shrunk))

    def test_index_and_checksum(self):
        self.write('in.mzML', random_run(4)[0].replace('count="6"', 'count="1000"'))
        for extension, element, closer in ('mzML', b'<spectrum ', b'<fileChecksum>'), ('mzXML', b'<scan ',
                                                                                       b'<sha1>'):
            written = self.peakline('convert', 'in.mzML', '--to', extension, text=False).stdout
            self.assertEqual([int(offset) for offset in re.findall(rb'(\d+)</offset>', written)],
                             [found.start() for found in re.finditer(element, written)])
            self.assertTrue(written[int(re.search(rb'Offset>(\d+)', written)[1]):].startswith(b'<index'))
            self.assertRegex(written, rb'(spectrumList count|scanCount)="6"')
            end = written.index(closer) + len(closer)
            self.assertEqual(written[end:end + 40].decode(), hashlib.sha1(written[:end]).hexdigest())

    def test_threads_and_vector_code_change_no_byte(self):
        self.write('in.mzML', random_run(5, 60)[0])
        for extension in 'mzML', 'mgf':
            outputs = {self.peakline('convert', 'in.mzML', '--to', extension, '--threads', threads,
                                     env={'PEAKLINE_CPU': cpu}).stdout
                       for threads, cpu in ((1, 'portable'), (5, ''))}
            self.assertEqual(len(outputs), 1)

    def test_one_warning_names_the_loss(self):
        text = mzml([spectrum([1], [1], time=1), spectrum([2], [2], 2, 2, precursor=precursor(9, 2))],
                    chromatograms=chromatogram([1], [1]))
        self.write('in.mzML', text)
        self.assertEqual(self.peakline('convert', 'in.mzML', '-q', '-o', 'out.mzML').stderr, '')
        done = self.peakline('convert', 'in.mzML', '-q', '--to', 'mgf')
        self.assertRegex(done.stderr, r'\A.*warning.*MGF.*chromatograms, MS1 spectra.*\n\Z')
        self.assertEqual(re.findall('SCANS=.', done.stdout), ['SCANS=2'])
        self.assertRegex(self.peakline('convert', 'in.mzML', '-q').stderr,
                         r'\A.*times, MS levels, precursors.*\n\Z')


class ChangedSpectra(support.Case):
    def setUp(self):
        super().setUp()
        # A doubly charged peptide of 1000.5 Da.
        mz = [499 + 0.01 * i for i in range(600)]
        draw = random.Random(1)
        peaks = [(501.2573 + 0.5017 * k, height) for k, height in enumerate([1e4, 5400, 1700, 400])]
        heights = [draw.gauss(200, 30) + sum(top * 2 ** -((at - apex) / 0.025) ** 2 for apex, top in peaks)
                   for at in mz]
        self.write('in.mzML', mzml([spectrum(mz, heights, 2, 5, term(PROFILE) + term(1000285, 1),
                                             precursor=precursor(800, 3), extra=array(NOISE, mz))]))

    def result(self, *command):
        self.peakline(*command, 'in.mzML', '-o', 'out.mzML')
        return elements(self.folder / 'out.mzML')[0]

    def test_parallel_arrays_stay_while_the_axis_does(self):
        found = arrays(self.result('smooth'))
        self.assertEqual(found[NOISE], found[MZ])

    def test_new_points_get_new_metadata(self):
        written = self.result('deisotope', '--charge', '1:3')
        found, stated = arrays(written), terms(written)
        self.assertEqual((set(found), max(found[CHARGE])), ({MZ, INTENSITY, CHARGE}, 2))
        self.assertEqual((CENTROID in stated, PROFILE in stated), (True, False))
        self.assertEqual(int(written.get('defaultArrayLength')), len(found[MZ]))
        self.assertAlmostEqual(float(stated[1000285]), sum(found[INTENSITY]))
        self.assertIn('name="charge" value="1:3"', (self.folder / 'out.mzML').read_text())

    def test_results_for_a_search_are_singly_charged(self):
        written = self.peakline('deisotope', 'in.mzML', '--to', 'mgf').stdout
        self.assertIn('PEPMASS=800\nCHARGE=3+\n', written)
        mz, _ = max(re.findall(r'^([\d.]+) ([\d.]+)$', written, re.M), key=lambda peak: float(peak[1]))
        self.assertAlmostEqual(float(mz), 1001.5073, delta=0.01)


class Outputs(support.Case):
    def setUp(self):
        super().setUp()
        self.text = random_run(6, 30, size=300)[0]
        self.write('in.mzML', self.text)

    def assert_untouched(self, *names):
        self.assertEqual({path.name for path in self.folder.iterdir()}, {'in.mzML', *names})
        for name in names:
            self.assertEqual((self.folder / name).read_text(), 'precious')

    def test_a_batch_goes_on_past_a_bad_file(self):
        inputs = [self.write('bad.mzML', self.text[:5000]), 'in.mzML',
                  self.write('b.txt.gz', gzip.compress(b'1 2\n'))]
        self.assertIn('bad.mzML',
                      self.peakline('convert', *inputs, '--out-dir', 'a/b', '--to=mgf', status=3).stderr)
        self.assertEqual(sorted(os.listdir(self.folder / 'a/b')), ['b.mgf', 'in.mgf'])
        self.assert_fails('convert', *inputs, saying=['--out-dir'], status=2)
        self.assert_fails('convert', 'in.mzML', 'a/b/in.mgf', '--out-dir', 'c', saying=['both'], status=2)
        self.assert_fails('convert', 'in.mzML', '--out-dir', '.', saying=['replace an input'], status=2)
        self.assert_fails('convert', 'in.mzML', '-o', 'out.doc', saying=['mzML, mzXML'], status=2)

    def test_a_full_disk(self):
        def limit_size():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))
        for name in 'old.mzML', 'old.tsv.gz', 'old.cdf':
            path = self.write(name, 'precious')
            done = self.peakline('convert', 'in.mzML', '-o', name, status=1, preexec_fn=limit_size)
            self.assertRegex(done.stderr, rf'\A.*{name}: cannot write.*\n\Z')
            self.assert_untouched(name)
            path.unlink()
        self.assert_fails('convert', 'in.mzML', '-o', '/dev/full', saying=['No space left'])

    def test_a_signal(self):
        self.write('old.mzML', 'precious')
        for number in signal.SIGINT, signal.SIGKILL:
            with subprocess.Popen([support.PEAKLINE, 'convert', '-', '-o', 'old.mzML'], cwd=self.folder,
                                  stdin=subprocess.PIPE,
                                  preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
                # More than a pipe holds, so the program is under way when the write returns.
                process.stdin.write(random_run(7, 150, size=300)[0][:-100].encode())
                process.stdin.flush()
                process.send_signal(number)
                self.assertEqual(process.wait(), -number)
            self.assert_untouched('old.mzML')

    def test_a_closed_pipe(self):
        reading, writing = os.pipe()
        os.close(reading)
        done = subprocess.run([support.PEAKLINE, 'convert', 'in.mzML', '--to', 'mzML'], cwd=self.folder,
                              stdout=writing,
                              env={**os.environ, 'TMPDIR': str(self.folder)})
        os.close(writing)
        self.assertEqual(done.returncode, -signal.SIGPIPE)
        self.assert_untouched()

    def test_links_and_permissions_survive(self):
        self.write('real.tsv', '').chmod(0o600)
        (self.folder / 'link.tsv').symlink_to('real.tsv')
        self.peakline('convert', 'in.mzML', '-o', 'link.tsv')
        about = (self.folder / 'real.tsv').stat()
        self.assertEqual((about.st_size > 0, about.st_mode & 0o777), (True, 0o600))


if __name__ == '__main__':
    support.main()
