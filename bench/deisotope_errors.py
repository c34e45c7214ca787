"""On simulations: the true share of false ions at a q-value, and the bias in faint ions' intensities."""
import csv
import statistics
from collections import defaultdict
from typing import NamedTuple

from harness import rows_of, scratch

# A name, the distance in ppm up to which an ion is the true one, and the options of `simulate`.
SIMULATIONS = (
    ('Orbitrap profiles', 10, 'orbitrap'),
    ('Orbitrap centroids', 10, 'orbitrap --centroided'),
    ('the same, crowded and faint', 10, 'orbitrap --centroided --ions 1000 --height 200:20000'),
    ('ion cyclotron', 10, 'fticr'),
    ('MALDI', 60, 'maldi'),
    ('the same, crowded and faint', 60, 'maldi --ions 400 --height 15:1500'),
    ('ion trap', 300, 'trap'),
    ('the same, crowded and faint', 300, 'trap --ions 150 --height 10:1000'))
SPECTRA = 40
FAINT_SHARE = 1 / 8
# Above this mass the monoisotopic peak cannot be seen, and the q-value allows a start at another isotope.
HEAVY = 6000
ISOTOPE_SPACING = 1.00235


class Ion(NamedTuple):
    mz: float
    intensity: float
    height: float


def true_ion(row: dict[str, str], candidates: list[Ion], ppm: float) -> Ion | None:
    shifts = range(-2, 3) if float(row['mass']) > HEAVY else [0]
    places = [float(row['mz']) + shift * ISOTOPE_SPACING / int(row['charge']) for shift in shifts]
    return next((ion for ion in candidates if any(abs(mz / ion.mz - 1) < ppm * 1e-6 for mz in places)), None)


def print_row(name: str, ppm: float, options: str) -> None:
    truth = defaultdict(list)
    with scratch() as folder:
        run, table = folder / 'run.mzML', folder / 'truth.tsv'
        rows_of('simulate', '--artefacts', '--instrument', *options.split(), '--spectra', SPECTRA,
                '-o', run, '--truth', table)
        with table.open(newline='') as file:
            for row in csv.DictReader(file, delimiter='\t'):
                truth[row['spectrum'], row['charge']].append(
                    Ion(float(row['mz']), float(row['summed_height']), float(row['height'])))
        pairs = [(row, true_ion(row, truth[row['spectrum'], row['charge']], ppm))
                 for row in rows_of('deisotope', run)]
    shares = [statistics.fmean(not ion for row, ion in pairs if float(row['q_value']) <= q_value)
              for q_value in (0.01, 0.05)]
    found = sorted((ion.height, float(row['intensity']) / ion.intensity - 1) for row, ion in pairs if ion)
    bias = statistics.median(error for _, error in found[:int(FAINT_SHARE * len(found))])
    print(f'| {name} | {len(pairs):,} | {shares[0]:.3f} | {shares[1]:.3f} | {bias:+.1%} |', flush=True)


def main() -> None:
    print('| simulation | ions | false at 0.01 | false at 0.05 | faint intensities |\n' + '| --- ' * 5 + '|')
    for name, ppm, options in SIMULATIONS:
        print_row(name, ppm, options)


if __name__ == '__main__':
    main()
