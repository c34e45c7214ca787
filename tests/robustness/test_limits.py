"""Input past each stated limit is refused in bounded time and memory: `ulimit -t` and `ulimit -v`."""
import json
import resource

import support
from support import oversized, spectra
from support.oversized import MB, repeated

# This guards against work without end; it is no benchmark.
CPU_SECONDS = 60


def confined(megabytes):
    def confine():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes * MB,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS,) * 2)
    return confine


class Limits(support.Case):
    def assert_refused(self, *arguments, saying, megabytes=256, status=1, **options):
        before = set(self.folder.iterdir())
        message = self.peakline(*arguments, '-o', 'out.tsv', '--threads', 1, status=status, text=False,
                                preexec_fn=confined(megabytes), **options).stderr.decode()
        self.assertEqual(len(message.splitlines()), 1, message)
        self.assertIn(saying, message)
        self.assertEqual(set(self.folder.iterdir()), before)

    def test_each_limit_is_named(self):
        for name, (content, limit) in oversized.inputs().items():
            with self.subTest(name):
                self.assert_refused('info', '--check', self.write('input', content), saying=limit)
        self.write('acqu', '##$TD= 100000001\n')
        self.assert_refused('convert', self.write('fid', bytes(8)), saying=oversized.POINTS)

    def test_input_of_unstated_size_is_read_up_to_its_limit(self):
        for name, (content, limit) in oversized.inputs_of_unstated_size().items():
            with self.subTest(name):
                self.assert_refused('info', '--check', self.write('input', content), saying=limit,
                                    megabytes=6000)

    def test_a_lack_of_memory_before_the_limit_is_named(self):
        self.assert_refused('convert', '-', input=repeated(b'BEGIN IONS\n', b'1 1\n', 100), megabytes=32,
                            saying='standard input: spectrum 0: out of memory')

    def test_large_input_within_the_limits_is_read(self):
        points = 5 * MB // 4
        head, middle, tail = spectra.mzml([spectra.spectrum([1], [1])]).encode().split(b'AAAAAAAA8D8=')
        base64 = repeated(head, b'A', 10, middle) + repeated(b'', b'A', 10, tail)
        packed = (spectra.array(spectra.MZ, packing=spectra.ZLIB, data=oversized.zlib_zeros(3))
                  + spectra.array(spectra.INTENSITY, packing=oversized.ZSTD,
                                  data=oversized.zstd_zeros(3, False)))
        cases = [(repeated(b'BEGIN IONS\n', b'1 1\n', 5, b'END IONS\n'), points), (base64, 15 * MB // 16),
                 (repeated(b'spot,mz,intensity\n', b'A,1.0,1\n', 10, b'B,1,1\n'), points + 1),
                 (spectra.mzml([spectra.spectrum([1], [1])], groups='<a/>' + ' ' * 2 * MB), 1),
                 (spectra.mzml([spectra.spectrum([1], arrays=packed)]), 3 * MB // 8)]
        for content, expected in cases:
            facts = json.loads(self.peakline('info', '--json', self.write('input', content)).stdout)
            self.assertEqual(facts['points'], expected)

    def test_a_library_that_does_not_fit_is_not_called_missing(self):
        self.assert_refused('convert', self.write('input', b'CDF\1'), megabytes=24,
                            saying='input: out of memory while loading libnetcdf')

    def test_other_limits(self):
        entities = spectra.mzml([]).replace('<mzML', '<!DOCTYPE mzML [<!ENTITY a "b">]><mzML')
        self.assert_refused('convert', self.write('input', entities), saying='entit')
        self.assert_refused('calibrate', self.write('list.tsv', 'mz\n' + '1000\n' * 10001), saying='10000')
        self.assert_refused('convert', '--ini', self.write('long.ini', '[common]\nlog = ' + 'a' * MB),
                            saying='line is longer', status=2)


support.main(unsanitized=True)
