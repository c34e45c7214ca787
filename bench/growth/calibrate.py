"""How calibrate and matrix grow with their input, on usual plates and on the worst."""
import math
import random
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import plate
from harness import PEAKLINE, growth, measure, scratch

Lists = Iterable[tuple[str, Sequence[float]]]

RNG = random.Random(1)
PROTEINS = plate.random_proteins(RNG, 600)
SPOTS = [spot for _ in range(4) for spot in plate.simulate(RNG, PROTEINS, contaminants=plate.TRYPSIN)]
PEPTIDES = plate.random_masses(RNG, 10000)


def usual(size: int) -> Lists:
    return ((f'{i}_{spot.name}', spot.measured) for i, spot in enumerate(SPOTS[:150 * size]))


def identical(size: int) -> Lists:
    return ((f'{i}_{spot.name}', SPOTS[0].measured) for i, spot in enumerate(SPOTS[:150 * size]))


def long_lists(size: int) -> Lists:
    return ((f'A{i}', [mz * (1 + 2e-5 * i) + RNG.gauss(0, 0.01) for mz in PEPTIDES[:1000 * size]])
            for i in range(1, 13))


def one_place(size: int) -> Lists:
    return ((f'{i}_A1', spot.measured) for i, spot in enumerate(SPOTS[:150 * size]))


def one_line(size: int) -> Lists:
    return ((f'{i}_A{i % 48 + 1}', spot.measured) for i, spot in enumerate(SPOTS[:150 * size]))


def one_mass(size: int) -> Lists:
    return ((f'list{i}', [1000 + RNG.gauss(0, 0.01)]) for i in range(3000 * size))


def calibrate(folder: Path, job: str, lists: Callable[[int], Lists]) -> None:
    paths = [folder / f'plate{size}.tsv' for size in (1, 10)]
    for path, size in zip(paths, (1, 10)):
        path.write_text(plate.table(lists(size)))
    options = ['--models', folder / 'models.tsv', '--remove-ubiquitous']
    growth(f'calibrate, {job}', *([PEAKLINE, 'calibrate', path, *options] for path in paths))


def spectra_of_a_plate(folder: Path) -> None:
    paths = [folder / f'spots{count}.mzML' for count in (30, 300)]
    for path, count in zip(paths, (30, 300)):
        measure([PEAKLINE, 'simulate', '--instrument', 'maldi', '--mz', '1000:1300', '--ions', 20,
                 '--spectra', count, '-o', path])
    models = folder / 'stored.tsv'
    models.write_text('spot\tmethod\tc0\tc1\tc2\tversion\tcurve\n' +
                      ''.join(f'{i}\trule\t0.1\t1e-5\t0\t1\t\n' for i in range(300)))
    growth('calibrate --apply', *([PEAKLINE, 'calibrate', '--apply', models, path, '--to', 'mzML']
                                  for path in paths))
    growth('matrix, spectra of one file', *([PEAKLINE, 'matrix', path] for path in paths))


def many_samples(folder: Path) -> None:
    """Each is a file of centroids, with a class of its own."""
    starts = sorted(PEPTIDES[:12])
    for count in (500, 5000):
        (folder / f'cohort{count}').mkdir()
        for i in range(count):
            (folder / f'cohort{count}' / f's{i}.txt').write_text(''.join(
                f'{mz + 1.003 * k + RNG.gauss(0, 0.002):.4f} {1000 * (mz / 1850) ** k / math.factorial(k)}\n'
                for mz in starts for k in range(4)))
        (folder / f'labels{count}.tsv').write_text('sample\tclass\n' +
                                                   ''.join(f's{i}\tc{i}\n' for i in range(count)))
    growth('matrix, many files and classes',
           *([PEAKLINE, 'matrix', folder / f'cohort{count}', '--labels', folder / f'labels{count}.tsv',
              '--to', 'arff'] for count in (500, 5000)))


def main() -> None:
    with scratch() as folder:
        calibrate(folder, 'usual lists', usual)
        calibrate(folder, 'identical lists', identical)
        calibrate(folder, 'lists of up to 10,000 peaks', long_lists)
        calibrate(folder, 'all spots in one place', one_place)
        calibrate(folder, 'all spots in one row', one_line)
        calibrate(folder, 'lists of one mass', one_mass)
        spectra_of_a_plate(folder)
        many_samples(folder)


if __name__ == '__main__':
    main()
