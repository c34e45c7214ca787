"""matrix on real bacteria beside MALDIquant, on scaled copies of a spectrum, and on a large image."""
import csv
import math
import statistics
import tarfile
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from harness import DATA, PEAKLINE, ROOT, measure, race, rows_of, scratch

Table = dict[str, list[float]]

MARKERS = 3348, 3411, 3418, 6276, 7786
STRONGEST = 30


def read_table(path: Path) -> tuple[list[str], Table]:
    """The ions' names, and the rows by their paths, such as species1/0_F10/1."""
    with path.open() as text:
        header, *rows = csv.reader(text, delimiter='\t')
    return header[1:], {row[0]: [float(cell or 0) for cell in row[1:]] for row in rows}


def shares(table: Table) -> Table:
    return {name: [value / sum(row) for value in row] for name, row in table.items()}


def replicate_cv(table: Table) -> float:
    """The median over the spots, and over the strongest ions of each, with every row scaled to one total."""
    spots: dict[str, list[list[float]]] = defaultdict(list)
    for name, row in shares(table).items():
        spots[name.rsplit('/', 1)[0]].append(row)
    scatter: list[float] = [statistics.stdev(ion) / statistics.fmean(ion) for rows in spots.values()
                            for ion in sorted(zip(*rows), key=sum)[-STRONGEST:]]
    return statistics.median(scatter)


def separation(table: Table) -> tuple[float, float]:
    """The share of spectra whose nearest of another spot is of their species; the mean silhouette."""
    right, silhouettes = 0, []
    for name, row in table.items():
        distances = defaultdict(list)
        for other, other_row in table.items():
            if other.rsplit('/', 1)[0] != name.rsplit('/', 1)[0]:
                distances[other.split('/')[0]].append(math.dist(row, other_row))
        own = distances.pop(name.split('/')[0])
        right += min(own) < min(min(far) for far in distances.values())
        near, far = statistics.fmean(own), min(map(statistics.fmean, distances.values()))
        silhouettes.append((far - near) / max(far, near))
    return right / len(table), statistics.mean(silhouettes)


def powers(table: Table, exponent: float) -> Table:
    return {name: [max(value, 0) ** exponent for value in row] for name, row in table.items()}


def describe(name: str, ions: Sequence[str], amounts: Table, roots: Table) -> None:
    """MALDIquant's table holds roots, so both tables are judged on both scales."""
    print(f'  {name:<12}{len(ions):4} ions; replicate CV {replicate_cv(amounts):.1%}, '
          f'of the roots {replicate_cv(roots):.1%}')
    for scale, table in ('amounts', amounts), ('roots', roots):
        right, silhouette = separation(table)
        print(f'    {scale:<8} nearest spectrum of the same species {right:.1%}, silhouette {silhouette:.3f}')


def bacteria(folder: Path) -> None:
    with tarfile.open(DATA / 'cohorts' / 'bacteria.tar.gz') as archive:
        archive.extractall(folder / 'bacteria')
    ours, peer = folder / 'ours.tsv', folder / 'peer.tsv'
    timings = race({
        'matrix': [PEAKLINE, 'matrix', folder / 'bacteria', '--normalise', 'total', '--observed-mz', '-o',
                   ours],
        'MALDIquant': ['Rscript', ROOT / 'bench' / 'maldiquant_cohort.R', folder / 'bacteria', peer]}, runs=5)
    ratio = timings['MALDIquant'].cpu_seconds / timings['matrix'].cpu_seconds
    print(f'matrix: {ratio:.1f} times as fast as MALDIquant by CPU time (goal 10{", missed" * (ratio < 10)})')
    ions, table = read_table(peer)
    describe('MALDIquant', ions, shares(powers(table, 2)), table)
    ions, table = read_table(ours)
    describe('matrix', ions, table, powers(table, 0.5))
    tops = [float(ion.split('/')[0]) for ion in ions]
    print('  the columns of the markers:', *(f'{min(tops, key=lambda mz: abs(mz - marker)):.1f}'
                                             for marker in MARKERS))


def scaled_copies(folder: Path) -> None:
    source = DATA / 'spectra' / 'myoglobin_maldi.tsv'
    points = [line.split() for line in source.read_text().splitlines()[1:]]
    (folder / 'copies').mkdir()
    for copy in range(12):
        scale = 1 + 180e-6 * (2 * (5 * copy % 12) / 11 - 1)
        (folder / 'copies' / f'{copy}.tsv').write_text(''.join(f'{float(mz) * scale:.6f}\t{intensity}\n'
                                                               for mz, intensity in points))
    rows = rows_of('matrix', folder / 'copies')
    columns = {name: [float(row[name]) for row in rows] for name in rows[0] if name != 'sample'}
    spread = max(max(ion) / min(ion) - 1 for ion in sorted(columns.values(), key=sum)[-STRONGEST:])
    tops, alone = [float(name.split('/')[0]) for name in columns], rows_of('deisotope', source)
    kept = sum(any(abs(mz / float(ion['mz']) - 1) < 20e-6 for mz in tops) for ion in alone)
    print(f'12 copies within 180 ppm: the {STRONGEST} strongest columns within {spread:.1%} (goal 5%); '
          f"{kept} of one copy's {len(alone)} ions (goal 90%), in {len(tops)} columns")


def image(folder: Path) -> None:
    path, table = folder / 'image.imzML', folder / 'image.tsv'
    for pixels in 5000, 50000:
        measure([PEAKLINE, 'simulate', '--spectra', pixels, '--image-width', 250, '--mass-error', 30,
                 '--mz', '1000:1100', '--ions', 20, '-o', path])
        timing = measure([PEAKLINE, 'matrix', path, '-o', table])
        print(f'an image of {pixels} pixels, {path.with_suffix(".ibd").stat().st_size / 1e6:.0f} MB: '
              f'{timing.cpu_seconds:.1f} s CPU, {timing.megabytes:.0f} MB, '
              f'for a table of {table.stat().st_size / 1e6:.1f} MB')


def main() -> None:
    with scratch() as folder:
        bacteria(folder)
        scaled_copies(folder)
        image(folder)


if __name__ == '__main__':
    main()
