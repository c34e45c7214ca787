"""How `pick`, `smooth`, `baseline` and `average` grow with their input."""
import math
import random
from collections.abc import Callable
from pathlib import Path

from harness import PEAKLINE, growth, measure, scratch, speed_file

STEP = 0.02
NOISE = random.Random(1)


def all_peaks(i: int) -> float:
    """Peaks five points wide and eight apart, of uneven heights."""
    return sum((100 + peak * 7919 % 900) * 2 ** -((i - 8 * peak) / 2.5) ** 2
               for peak in (i // 8, i // 8 + 1))


def few_peaks(i: int) -> float:
    return 50 + NOISE.gauss(0, 3) + 500 * 2 ** -(math.remainder(i, 500) / 2.5) ** 2


def one_spectrum(path: Path, points: int, intensity: Callable[[int], float]) -> Path:
    text = path.with_suffix('.txt')
    text.write_text(''.join(f'{500 + STEP * i:.2f} {intensity(i):.1f}\n' for i in range(points)))
    measure([PEAKLINE, 'convert', text, '--representation', 'profile', '--compression', 'none', '-o', path])
    return path


def run(step: str, job: str, files: list[Path], *options: str) -> None:
    output = '--to', 'mzML', '--compression', 'none'
    growth(f'{step}, {job}', *([PEAKLINE, *step.split(), file, *options, *output] for file in files))


def replicates(path: Path, count: int, instrument: str) -> Path:
    measure([PEAKLINE, 'simulate', '--instrument', instrument, '--mz', '900:1100', '--ions', 20,
             '--replicates', count, '-o', path])
    return path


def main(folder: Path) -> None:
    runs = [speed_file(folder, copies) for copies in (20, 200)]
    for step in 'pick', 'pick --optimize', 'smooth', 'baseline':
        run(step, 'an Orbitrap run', runs)

    kinds: dict[str, Callable[[int], float]] = {
        'all peaks': all_peaks, 'one huge spectrum': few_peaks,
        'a constant': lambda i: 7, 'a falling line': lambda i: 1e6 - i}
    spectra = {job: [one_spectrum(folder / f'{job}{n}.mzML', n, intensity) for n in (100000, 1000000)]
               for job, intensity in kinds.items()}
    for job, files in spectra.items():
        for step in 'pick', 'smooth', 'baseline':
            run(step, job, files)
    # Peaks with no bare stretch between them pass for noise, unless next to nothing is asked of them.
    for step in 'pick', 'pick --optimize':
        run(step, 'one endless chain of peaks', spectra['all peaks'], '--snr', '0.1', '--width', '0.1Da')
    run('pick', 'a very wide peak', spectra['one huge spectrum'], '--width', '100Da')
    for step in ('smooth --method gaussian', 'smooth --method savitzky-golay', 'smooth --method lowess',
                 'baseline --method tophat', 'baseline --method snip', 'baseline --method quantile'):
        run(step, 'widest window', spectra['one huge spectrum'], '--width', '100000Da')

    for instrument in 'maldi', 'orbitrap':
        run('average', f'many {instrument} replicates',
            [replicates(folder / f'{instrument}{n}.mzML', n, instrument) for n in (100, 1000)])


if __name__ == '__main__':
    with scratch() as temporary:
        main(temporary)
