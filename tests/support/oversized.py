"""Small files that unpack to inputs past each limit of docs/formats.md. As a program, it fills a folder."""
import gzip
import struct
import sys
import zlib
from pathlib import Path

from support import spectra

MB = 1 << 20
POINTS = 'limit of 100000000'
ZSTD = 1003780


def repeated(head, block, megabytes, tail=b''):
    return gzip.compress(head) + gzip.compress(block * (MB // len(block))) * megabytes + gzip.compress(tail)


def zstd_zeros(megabytes, declared):
    """A frame of run-length blocks, which may say how much it holds."""
    block = 128 << 10
    head = b'\xc0\x38' + struct.pack('<Q', megabytes * MB) if declared else b'\x00\x38'
    runs = [struct.pack('<I', block << 3 | 2 | last) for last in (0, 1)]
    return b'\x28\xb5\x2f\xfd' + head + runs[0] * (megabytes * MB // block - 1) + runs[1]


def zlib_zeros(megabytes):
    packer = zlib.compressobj()
    first, later = (packer.compress(bytes(MB)) + packer.flush(zlib.Z_FULL_FLUSH) for _ in range(2))
    return first + later * (megabytes - 1) + b'\3\0' + struct.pack('>HH', megabytes * MB % 65521, 1)


def mzml_of_array(packing, data, role=spectra.MZ):
    arrays = [spectra.array(role, packing=packing, data=data), spectra.array(spectra.MZ, [1]),
              spectra.array(spectra.INTENSITY, [1])]
    return spectra.mzml([spectra.spectrum([1], arrays=''.join(arrays))]).encode()


def inputs():
    """Refused in little memory. For each case, the content of a file and what `info --check` says of it."""
    text = spectra.mzml([spectra.spectrum([1], [1])]).encode()
    overlong = text.partition(b'<binary>')[0].replace(b'Length="1"', b'Length="100000001"') + b'<binary>'
    return {
        'zstd of stated size': (mzml_of_array(ZSTD, zstd_zeros(800, True)), POINTS),
        'zstd of unstated size': (mzml_of_array(ZSTD, zstd_zeros(2000, False)), POINTS),
        'zlib': (mzml_of_array(spectra.ZLIB, zlib_zeros(2000)), POINTS),
        'an extra array': (mzml_of_array(spectra.ZLIB, zlib_zeros(2000), spectra.NOISE), 'limit of 1.6 GB'),
        'base64 of stated length': (repeated(overlong, b'A', 1100), POINTS),
        'XML depth': (text.replace(b'<fileContent/>', b'<a>' * 100000), 'limit of 100'),
        'a line': (repeated(b'', b'1', 70), 'limit of 64 MB'),
        'title lines': (b'title\n' * 2001 + b'mz intensity\n1 2\n', 'limit of 2000'),
    }


def inputs_of_unstated_size():
    """The same, for those that are read up to their limit."""
    text = spectra.mzml([spectra.spectrum([1], [1])]).encode()
    header, record = text.partition(b'<fileDescription>')[0], text.partition(b'<binary>')[0] + b'<binary>'
    return {
        'base64 without end': (repeated(record, b'A', 2500), 'limit of 2.4 GB'),
        'an XML header': (repeated(header, b'<userParam name="n" value="12"/>', 260), 'limit of 256 MB'),
        'MGF': (repeated(b'BEGIN IONS\n', b'1 1\n', 400, b'END IONS\n'), POINTS),
        'a table': (repeated(b'spot,mz,intensity\n', b'A,1.0,1\n', 800), POINTS),
        'gzipped netCDF': (repeated(b'CDF\x01', b'\0', 2100), 'limit of 2 GB'),
    }


if __name__ == '__main__':
    for name, (content, _) in inputs().items():
        Path(sys.argv[1], name).write_bytes(content)
