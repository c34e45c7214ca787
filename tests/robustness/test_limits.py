"""Input past each stated limit is refused in bounded time and memory: `ulimit -t` and `ulimit -v`."""
import gzip
import resource
import struct

import support
from support import spectra

MB = 1 << 20
# This guards against work without end; it is no benchmark.
CPU_SECONDS = 10


def repeated(head, block, megabytes):
    """A small gzip file that unpacks to a large one."""
    return gzip.compress(head) + gzip.compress(block * (MB // len(block)), 1) * megabytes


def zstd_zeros(size, declared):
    """A frame of run-length blocks, which may say how much it holds."""
    block = 128 << 10
    head = b'\xc0\x38' + struct.pack('<Q', size) if declared else b'\x00\x38'
    runs = [struct.pack('<I', block << 3 | 2 | last) for last in (0, 1)]
    return b'\x28\xb5\x2f\xfd' + head + runs[0] * (size // block - 1) + runs[1]


def mzml_of_array(data):
    zstd = 1003780
    return spectra.mzml([spectra.spectrum([1], arrays=''.join(
        spectra.array(role, packing=zstd, data=data) for role in (spectra.MZ, spectra.INTENSITY)))])


class Limits(support.Case):
    def assert_refused(self, *arguments, saying, megabytes=256, status=1):
        def confine():
            resource.setrlimit(resource.RLIMIT_AS, (megabytes * MB,) * 2)
            resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS,) * 2)

        before = set(self.folder.iterdir())
        message = self.peakline(*arguments, '-o', 'out.tsv', '--threads', 1, status=status,
                                preexec_fn=confine).stderr
        self.assertEqual(len(message.splitlines()), 1, message)
        self.assertIn(saying, message)
        self.assertEqual(set(self.folder.iterdir()), before)

    def assert_unreadable(self, content, saying, **options):
        self.assert_refused('convert', self.write('input', content), saying=saying, **options)

    def test_points(self):
        self.assert_unreadable(mzml_of_array(zstd_zeros(800 * MB, declared=True)), 'limit of 100000000')
        self.write('acqu', '##$TD= 100000001\n')
        self.assert_refused('convert', self.write('fid', bytes(8)), saying='limit of 100000000')

    def test_an_array(self):
        self.assert_unreadable(mzml_of_array(zstd_zeros(2000 * MB, declared=True)), 'limit')

    def test_what_does_not_tell_its_size_runs_out_of_memory(self):
        self.assert_unreadable(mzml_of_array(zstd_zeros(2000 * MB, declared=False)), 'out of memory')
        head = spectra.random_run(1)[0].partition('<binary>')[0] + '<binary>'
        self.assert_unreadable(repeated(b'CDF\x01', b'\0', 2100), 'out of memory')
        for start, block, megabytes in [(head.encode(), b'A', 2500), (b'BEGIN IONS\n', b'1 1\n', 500),
                                        (b'', b'1 1\n', 500)]:
            with self.subTest(start[:10]):
                self.assert_unreadable(repeated(start, block, megabytes), 'out of memory', megabytes=64)

    def test_xml(self):
        text = spectra.random_run(1)[0]
        self.assert_unreadable(text.replace('<fileContent/>', '<a>' * 100000), 'limit of 100')
        self.assert_unreadable(text.replace('<mzML', '<!DOCTYPE mzML [<!ENTITY a "b">]><mzML'), 'entit')
        head = text.partition('<fileDescription>')[0].encode()
        self.assert_unreadable(repeated(head, b'<a/>' + b' ' * 9000, 260), 'header is larger', megabytes=1024)

    def test_text(self):
        self.assert_unreadable(repeated(b'', b'1', 70), 'line is longer')
        self.assert_unreadable('title\n' * 2001 + 'mz intensity\n1 2\n', 'no table')
        self.assert_refused('calibrate', self.write('list.tsv', 'mz\n' + '1000\n' * 10001), saying='10000')
        self.assert_refused('convert', '--ini', self.write('long.ini', '[common]\nlog = ' + 'a' * MB),
                            saying='line is longer', status=2)


support.main(unsanitized=True)
