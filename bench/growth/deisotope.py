"""How each deisotoping method grows: with the run, and with one spectrum of the worst kinds."""
import math
import random
from collections.abc import Callable
from pathlib import Path

from harness import PEAKLINE, growth, scratch, speed_file

Points = Callable[[int], list[tuple[float, float]]]


def profile(count: int, height: Callable[[int], float]) -> list[tuple[float, float]]:
    """A time-of-flight axis, from m/z 500 to 2,500 however many points there are."""
    return [(500 * 5 ** (i / count), height(i)) for i in range(count)]


def all_peaks(count: int) -> list[tuple[float, float]]:
    draw = random.Random(1)
    heights = [draw.lognormvariate(6, 1.5) for _ in range(count // 10 + 1)]
    return profile(count, lambda i: heights[i // 10] * math.exp(-(i % 10 - 5) ** 2 / 4) + draw.gauss(0, 1))


def comb(count: int) -> list[tuple[float, float]]:
    """Equal peaks every quarter of a dalton, so that all patterns are one cluster."""
    draw = random.Random(1)
    return [(400 + i / 160, 1000 * math.exp(-(i % 40 - 20) ** 2 / 4) + draw.gauss(0, 1))
            for i in range(count)]


def centroids(count: int) -> list[tuple[float, float]]:
    draw = random.Random(1)
    return sorted((draw.uniform(400, 400 + count / 100), draw.lognormvariate(6, 1.5))
                  for _ in range(count // 10))


def envelopes(count: int) -> list[tuple[float, float]]:
    draw = random.Random(1)
    heights = [draw.uniform(100, 1000) for _ in range(count // 20 + 1)]
    return [(3000 + i, heights[i // 20] * math.exp(-(i % 20 - 10) ** 2 / 12) + draw.gauss(0, 1))
            for i in range(count)]


SPECTRA: dict[str, Points] = {
    'all peaks': all_peaks, 'an endless comb': comb, 'crowded centroids': centroids,
    'unresolved envelopes': envelopes}


def write(path: Path, points: list[tuple[float, float]]) -> Path:
    path.write_text(''.join(f'{mz:.6f}\t{intensity:.2f}\n' for mz, intensity in points))
    return path


def main(folder: Path) -> None:
    inputs = {'an Orbitrap run': [speed_file(folder, copies) for copies in (5, 50)]}
    for name, points in SPECTRA.items():
        inputs[name] = [write(folder / f'{points.__name__}{n}.tsv', points(n)) for n in (30000, 300000)]
    for name, paths in inputs.items():
        for method in ('nnls', 'lad', 'subtractive'):
            growth(f'deisotope --method {method}, {name}',
                   *([PEAKLINE, 'deisotope', path, '--method', method, '--charge', '1:4'] for path in paths))


with scratch() as work:
    main(work)
