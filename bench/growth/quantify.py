"""How the commands on runs and feature maps grow with their input, on usual data and on the worst."""
import base64
import math
import random
import struct
from collections.abc import Callable, Iterable
from pathlib import Path

from harness import PEAKLINE, growth, measure, scratch

Points = list[tuple[float, float]]
Scans = Iterable[tuple[float, Points]]
Place = Callable[[float, float], tuple[float, float]]

RNG = random.Random(1)
SIZES = (1, 10)
FEATURES = 5000


def write_run(path: Path, scans: Scans) -> Path:
    with path.open('w') as out:
        out.write('<mzXML xmlns="http://sashimi.sourceforge.net/schema_revision/mzXML_3.2"><msRun>\n')
        for number, (rt, points) in enumerate(scans, 1):
            values = struct.pack(f'>{2 * len(points)}d', *(x for point in sorted(points) for x in point))
            out.write(f'<scan num="{number}" msLevel="1" centroided="1" peaksCount="{len(points)}" '
                      f'retentionTime="PT{rt}S"><peaks precision="64" byteOrder="network">'
                      f'{base64.b64encode(values).decode()}</peaks></scan>\n')
        out.write('</msRun></mzXML>\n')
    return path


def pattern(mz: float, height: float) -> Points:
    return [((mz + 0.5014 * k) * RNG.gauss(1, 5e-7), height * share * RNG.gauss(1, 0.05))
            for k, share in enumerate((1, 0.7, 0.3))]


def all_peaks(size: int) -> Scans:
    """Patterns lie in each other, and each elutes again as soon as it is gone."""
    ions = [(500 + 0.05 * i + RNG.uniform(0, 0.04), RNG.uniform(0, 7)) for i in range(400 * size)]
    return ((rt, [point for mz, phase in ions
                  for point in pattern(mz, 1 + 1e4 * math.sin(rt / 6 + phase) ** 4)])
            for rt in range(60))


def all_noise(size: int) -> Scans:
    return ((rt, [(RNG.uniform(500, 700), RNG.lognormvariate(5, 0.5)) for _ in range(500 * size)])
            for rt in range(100))


def one_mz(size: int) -> Scans:
    return ((rt, [(RNG.gauss(600, 5e-4), RNG.lognormvariate(5, 0.5)) for _ in range(100 * size)])
            for rt in range(300))


def endless_trace(size: int) -> Scans:
    return ((rt, pattern(600, 1e5)) for rt in range(3000 * size))


def endless_peak(size: int) -> Scans:
    count = 3000 * size
    return ((rt, pattern(600, 1e6 * math.exp(-(6 * rt / count - 3) ** 2))) for rt in range(count))


def backwards(size: int) -> Scans:
    return ((rt, pattern(500 + rt // 30 % 300, 1e5 * math.exp(-((rt % 30 - 15) / 5) ** 2)))
            for rt in range(6000 * size, 0, -1))


def runs(folder: Path) -> None:
    paths = [folder / f'run{size}.mzML' for size in SIZES]
    for path, size in zip(paths, SIZES):
        measure([PEAKLINE, 'simulate', '--instrument', 'orbitrap', '--centroided', '--mz', '500:700',
                 '--duration', 600 * size, '--ions', 600 * size, '-o', path])
    growth('features, usual run', *([PEAKLINE, 'features', path] for path in paths))
    for job, scans in [('all peaks', all_peaks), ('all noise', all_noise), ('one m/z', one_mz),
                       ('one endless trace', endless_trace),
                       ('one endless peak', endless_peak), ('time runs backwards', backwards)]:
        paths = [write_run(folder / f'odd{size}.mzXML', scans(size)) for size in SIZES]
        growth(f'features, {job}', *([PEAKLINE, 'features', path] for path in paths))


def as_usual(mz: float, rt: float) -> tuple[float, float]:
    return mz, rt


def write_maps(folder: Path, maps: int, features: int, place: Place, scatter: float = 1) -> list[Path]:
    """The maps hold the same ions. `place` moves each from its usual m/z and time."""
    folder.mkdir()
    ions = [(*place(RNG.uniform(350, 1500), RNG.uniform(300, 7000)), RNG.lognormvariate(14, 2))
            for _ in range(features)]
    paths = [folder / f'map{n}.tsv' for n in range(maps)]
    for path in paths:
        path.write_text('mz\tcharge\trt\tintensity\n' + ''.join(
            f'{mz * RNG.gauss(1, 1e-6 * scatter):.5f}\t2\t{rt + RNG.gauss(0, scatter):.2f}\t{intensity:.0f}\n'
            for mz, rt, intensity in ions))
    return paths


def steps(folder: Path) -> None:
    sets = [write_maps(folder / f'steps{size}', 3, 2 * FEATURES * size, as_usual) for size in SIZES]
    pairs, warp = [folder / f'pairs{size}.tsv' for size in SIZES], folder / 'warp.trafoXML'
    growth('match', *([PEAKLINE, 'match', *maps[:2], '-o', path] for maps, path in zip(sets, pairs)))
    growth('fit-warp', *([PEAKLINE, 'fit-warp', path, '-o', warp] for path in pairs))
    growth('dewarp', *([PEAKLINE, 'dewarp', maps[1], '--warp', warp] for maps in sets))
    growth('align', *([PEAKLINE, 'align', *maps, '--out-dir', folder / 'aligned'] for maps in sets))
    growth('link', *([PEAKLINE, 'link', *maps, '--normalise', 'median'] for maps in sets))
    growth('stats', *([PEAKLINE, 'stats', *maps] for maps in sets))
    for maps in sets:
        for number, path in enumerate(maps, 1):
            with path.open('a') as out:
                out.write(f'2000\t2\t100\t{number}\n')
    growth('additive', *([PEAKLINE, 'additive', *maps, '--analyte', '2000@100', '--added', '0,1,2']
                         for maps in sets))


def many_maps(folder: Path) -> None:
    maps = write_maps(folder / 'many', 300, 1000, as_usual)
    sets = [maps[:30], maps]
    growth('align, many maps',
           *([PEAKLINE, 'align', *some, '--out-dir', folder / 'aligned'] for some in sets))
    growth('link, many maps', *([PEAKLINE, 'link', *some] for some in sets))
    growth('stats, many maps', *([PEAKLINE, 'stats', *some] for some in sets))


def crowded_maps(folder: Path) -> None:
    crowds: list[tuple[str, Place, float]] = [('identical maps', as_usual, 0),
                                              ('one m/z', lambda mz, rt: (600, rt), 1),
                                              ('one time', lambda mz, rt: (mz, 100), 0),
                                              ('one m/z and time', lambda mz, rt: (600, 100), 0)]
    tolerances = ['--mz-tol', '10ppm', '--rt-tol', 200]
    for number, (job, place, scatter) in enumerate(crowds):
        sets = [write_maps(folder / f'crowd{number}_{size}', 2, FEATURES * size, place, scatter)
                for size in SIZES]
        # One ion that stands apart, so that there is always a pair.
        for path in sets[0] + sets[1]:
            with path.open('a') as out:
                out.write('2000\t2\t100\t1\n')
        growth(f'align, {job}', *([PEAKLINE, 'align', *maps, '--method', 'distance', *tolerances,
                                   '--out-dir', folder / 'aligned'] for maps in sets))
        growth(f'link, {job}', *([PEAKLINE, 'link', *maps] for maps in sets))


def main() -> None:
    for part in (runs, steps, many_maps, crowded_maps):
        with scratch() as folder:
            part(folder)


if __name__ == '__main__':
    main()
