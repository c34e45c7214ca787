"""The test of Lange et al. 2006: how many crowded patterns are resolved into three consecutive peaks."""
import bisect
import csv
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import DATA, PEAKLINE, measure, scratch

SPACING = 1.00286
SPECTRA = 10


@dataclass(frozen=True)
class Pattern:
    spectrum: int
    mz: float
    charge: int


def read(path: Path) -> list[dict[str, str]]:
    with open(path, newline='') as file:
        return list(csv.DictReader(file, delimiter='\t'))


def simulate(fwhm: float, path: Path) -> list[Pattern]:
    """Doubly charged patterns with Poisson isotopes, sampled every 0.2 m/z, with counting noise."""
    draw = random.Random(1)
    patterns = []
    rows = ['spectrum\tmz\tintensity']
    for spectrum in range(SPECTRA):
        signal = [0.0] * 3000
        for start in range(510, 1090, 20):
            pattern = Pattern(spectrum, start + draw.random(), 2)
            patterns.append(pattern)
            height, rate = 10 ** draw.uniform(2.5, 4), pattern.mz * 2 / 1800
            for isotope in range(6):
                centre = (pattern.mz + isotope * SPACING / 2 - 500) / 0.2
                for i in range(int(centre) - 6, int(centre) + 8):
                    peak = 2 ** -((i - centre) * 0.4 / fwhm) ** 2
                    signal[i] += height * rate ** isotope / math.factorial(isotope) * peak
        rows += [f'{spectrum}\t{500 + 0.2 * i:.1f}\t{max(draw.gauss(10 + y, math.sqrt(25 + y)), 0):.1f}'
                 for i, y in enumerate(signal)]
    path.with_suffix('.tsv').write_text('\n'.join(rows) + '\n')
    measure([PEAKLINE, 'convert', path.with_suffix('.tsv'), '--representation', 'profile', '-o', path])
    return patterns


def resolved(patterns: Sequence[Pattern], picked: Path) -> int:
    """Each of the first three isotopes needs a peak within a quarter of their spacing, and none between."""
    table = picked.with_suffix('.tsv')
    measure([PEAKLINE, 'convert', picked, '-o', table])
    peaks = sorted((int(row['spectrum']), float(row['mz'])) for row in read(table))
    count = 0
    for pattern in patterns:
        step = SPACING / pattern.charge
        first = bisect.bisect(peaks, (pattern.spectrum, pattern.mz - step / 4))
        count += sum(spectrum == pattern.spectrum and abs(mz - pattern.mz - isotope * step) < step / 4
                     for isotope, (spectrum, mz) in enumerate(peaks[first:first + 3])) == 3
    return count


def contest(title: str, source: Path, patterns: Sequence[Pattern], output: Path) -> None:
    """The peer gets the best of several settings."""
    counts = []
    for options in (), ('--optimize',):
        measure([PEAKLINE, 'pick', source, '-o', output, *options])
        counts.append(resolved(patterns, output))
    peer = 0
    for width in 0.15, 0.25, 0.35:
        for separate in (), ('-algorithm:deconvolution:deconvolution',):
            measure(['PeakPickerWavelet', '-in', source, '-out', output, '-algorithm:peak_width', width,
                     *separate])
            peer = max(peer, resolved(patterns, output))
    print(f'{title}, of {len(patterns)}: pick {counts[0]}, with --optimize {counts[1]}, '
          f'PeakPickerWavelet {peer}', flush=True)


def main() -> None:
    with scratch() as folder:
        source, output = folder / 'profile.mzML', folder / 'picked.mzML'
        for fwhm in 0.3, 0.4, 0.5:
            contest(f'charge 2, FWHM {fwhm}', source, simulate(fwhm, source), output)
        triples = [Pattern(int(row['spectrum']), float(row['mz']), 3)
                   for row in read(DATA / 'truth' / 'trap.truth.tsv') if row['charge'] == '3']
        contest('charge 3 in truth/trap', DATA / 'truth' / 'trap.mzML', triples, output)


if __name__ == '__main__':
    main()
