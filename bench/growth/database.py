"""How `db`, the INI file and the log grow with their input."""
from pathlib import Path

from harness import PEAKLINE, Command, growth, scratch, speed_file, tenfold


def many_spectra(path: Path, count: int) -> Path:
    path.write_text('BEGIN IONS\nPEPMASS=500\n100 1\n200 2\nEND IONS\n' * count)
    return path


def one_spectrum(path: Path, points: int) -> Path:
    path.write_text(''.join(f'{100 + i / 1000} {i % 97}\n' for i in range(points)))
    return path


def feature_map(path: Path, count: int) -> Path:
    path.write_text('mz\trt\tcharge\tintensity\tnote\n' + ''.join(
        f'{400 + i % 1000}\t{i / 100}\t2\t{i + 1}\tP{i}\n' for i in range(count)))
    return path


def round_trip(job: str, files: list[Path], form: str) -> None:
    growth(f'db import, {job}', *([PEAKLINE, 'db', 'import', file, '--db', f'{file}.db'] for file in files))
    growth(f'db export, {job}',
           *([PEAKLINE, 'db', 'export', '--db', f'{file}.db', '--to', form] for file in files))


def main(folder: Path) -> None:
    round_trip('an Orbitrap run', [speed_file(folder, copies) for copies in (30, 300)], 'mzML')
    round_trip('many tiny spectra', [many_spectra(folder / f'{n}.mgf', n) for n in (5000, 50000)], 'mgf')
    round_trip('one huge spectrum', [one_spectrum(folder / f'{n}.txt', n) for n in (200000, 2000000)], 'mzML')
    round_trip('a feature map', [feature_map(folder / f'{n}.tsv', n) for n in (20000, 200000)], 'tsv')

    small = one_spectrum(folder / 'small.txt', 3)
    tenfold('db import, many files', 100,
            lambda n: [PEAKLINE, 'db', 'import', *[small] * n, '--db', folder / f'{n}.db'])
    tenfold('db list, many entries', 100, lambda n: [PEAKLINE, 'db', 'list', '--db', folder / f'{n}.db'])

    def with_sections(count: int) -> Command:
        settings = folder / f'{count}.ini'
        settings.write_text(''.join(f'[pick.{i + 1}]\ninput = {i}.mzML\nsnr = 3\n' for i in range(count)))
        return [PEAKLINE, 'pick', '--ini', settings, '--instance', count, '--write-ini', '-']

    tenfold('--ini, a section for each of many runs', 10000, with_sections)
    tenfold('--log, many inputs', 300, lambda n: [PEAKLINE, 'info', *[small] * n, '--log', folder / 'log'])


with scratch() as work:
    main(work)
