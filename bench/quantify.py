"""Features against OpenMS, the number of threads and the length of the run; 500 maps aligned and linked."""
import math
import random
from pathlib import Path

from harness import DATA, PEAKLINE, RUNS, Command, compare, measure, race, scratch, unpack

THREADS = 2
MAPS, FEATURES = 500, 20000


def features(run: Path, threads: int = THREADS) -> Command:
    return [PEAKLINE, 'features', run, '-o', run.with_suffix('.featureXML'), '--threads', threads]


def against_openms(folder: Path) -> None:
    run = unpack(DATA / 'lcms' / 'BSA1.mzML.gz', folder)
    peer = ['FeatureFinderCentroided', '-in', run, '-out', folder / 'peer.featureXML', '-threads', THREADS]
    timings = race({'features': features(run), 'FeatureFinderCentroided': peer})
    compare(timings, 'features', 'FeatureFinderCentroided', 40)


def against_one_thread(folder: Path) -> None:
    crowded = folder / 'crowded.mzML'
    measure([PEAKLINE, 'simulate', '--instrument', 'orbitrap', '--centroided', '--artefacts',
             '--mz', '400:1400', '--duration', 700, '--ions', 7000, '-o', crowded])
    for run in (*(unpack(DATA / 'lcms' / f'{name}.mzML.gz', folder) for name in ('BSA1', 'long1')), crowded):
        two, one = f'{run.stem}, two threads', 'one thread'
        compare(race({two: features(run, 2), one: features(run, 1)}, runs=3 * RUNS), two, one, 1.6)


def against_length(folder: Path) -> None:
    runs = {}
    for scans in (3000, 12000):
        run = folder / f'run{scans}.mzML'
        measure([PEAKLINE, 'simulate', '--instrument', 'orbitrap', '--centroided', '--mz', '500:700',
                 '--duration', scans, '--ions', scans, '-o', run])
        runs[f'features, {scans} scans'] = features(run)
    short, long = race(runs).values()
    print(f'4 times the scans: {long.seconds / short.seconds:.1f} times the time, '
          f'{long.megabytes / short.megabytes:.1f} times the memory')


def write_maps(folder: Path) -> list[Path]:
    """Nine tenths of a map are drawn from a common pool of ions, and the rest are its own."""
    draw = random.Random(1)

    def ion() -> tuple[float, int, float, float]:
        intensity = draw.lognormvariate(14, 2)
        return draw.uniform(350, 1500), draw.randint(1, 4), draw.uniform(300, 7000), intensity

    pool = [ion() for _ in range(FEATURES * 5 // 4)]
    paths = [folder / f'map{n}.tsv' for n in range(MAPS)]
    for path in paths:
        shift, stretch, bend = draw.gauss(0, 60), draw.gauss(1, 0.02), draw.gauss(0, 30)
        ions = draw.sample(pool, FEATURES * 9 // 10) + [ion() for _ in range(FEATURES // 10)]
        path.write_text('id\tmz\tcharge\trt\tintensity\n' + ''.join(
            f'{n}\t{mz * draw.gauss(1, 1.5e-6):.5f}\t{charge}\t'
            f'{shift + stretch * rt + bend * math.sin(rt / 1000) + draw.gauss(0, 2):.2f}\t{intensity:.0f}\n'
            for n, (mz, charge, rt, intensity) in enumerate(ions, 1)))
    return paths


def many_maps(folder: Path) -> None:
    maps = write_maps(folder)
    aligned = [folder / 'aligned' / path.name for path in maps]
    steps = race({'align': [PEAKLINE, 'align', *maps, '--out-dir', folder / 'aligned', '--threads', THREADS],
                  'link': [PEAKLINE, 'link', *aligned, '-o', folder / 'table.tsv', '--threads', THREADS]},
                 runs=1).values()
    print(f'{MAPS} maps of {FEATURES} features: {sum(step.seconds for step in steps):.0f} s (goal 120), '
          f'{max(step.megabytes for step in steps):.0f} MB (goal 400)')


if __name__ == '__main__':
    for part in (against_openms, against_one_thread, against_length, many_maps):
        with scratch() as place:
            part(place)
