"""deconvolve on simulated mixtures, on pure noise, and on real spectra that are scrambled."""
import csv
import itertools
import math
import random
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from harness import DATA, rows_of, scratch

Row = dict[str, str]
Point = tuple[float, float]

# A name, the height that is about five standard deviations above the noise, and the options of `simulate`.
MIXTURES = (
    ('resolved, 10 to 30 kDa', 2000, 'orbitrap --resolution 240000 --molecules 5 --mass 10000:30000'),
    ('the same, centroided', 2000,
     'orbitrap --resolution 240000 --molecules 5 --mass 10000:30000 --centroided'),
    ('denatured, 10 to 150 kDa, time of flight', 40, 'tof --resolution 10000 --molecules 4'),
    ('denatured, 10 to 60 kDa, quadrupole', 40, 'quadrupole --molecules 3 --mass 10000:60000'),
    ('native, 10 to 150 kDa, time of flight', 40, 'tof --resolution 5000 --native --molecules 4'),
    ('native, 10 to 150 kDa, Orbitrap', 2000, 'orbitrap --resolution 12000 --native --molecules 4'),
    ('antibody glycoforms', 40, 'tof --resolution 10000 --molecules 1 --analyte antibody'),
    ('nanodiscs', 2000, 'orbitrap --resolution 12000 --molecules 1 --analyte nanodisc'),
    ('linear MALDI, 10 to 150 kDa', 40, 'seldi --molecules 6'))
SPECTRA = 20
# The contaminants of the simulation are true ions that its truth does not list. They are all lighter.
LEAST_MASS = 5000
# A molecule must be found if it has this share of the greatest height, and no taller one within its width.
LEAST_SHARE = 0.03
ISOTOPE_SPACING, MOST_ISOTOPES_OFF, RESOLVED_PPM = 1.00235, 2, 10

NOISES = ('orbitrap', 'orbitrap --centroided', 'tof', 'quadrupole', 'seldi')
# The profiles are unresolved electrospray: elsewhere one block alone is a true molecule.
PROFILES = ('intact/bsa_native.txt.gz', 'intact/calmodulin.jdx.gz', 'intact/nanodiscs.txt.gz',
            'formats/text/groel.txt')
CENTROIDS = ('intact/growth_hormone.mzML', 'intact/yeast_13k.mzML', 'intact/crowded_topdown.mzML.gz')
SCRAMBLES = 5
# As shares of the m/z: the length of a block, and how far a block or a centroid moves.
BLOCK, BLOCK_REACH, CENTROID_REACH = 0.004, 0.2, 0.01


class Molecule(NamedTuple):
    mass: float
    average_mass: float
    height: float
    width: float
    solvent: float


@dataclass
class Tally:
    wanted: int = 0
    found: int = 0
    is_true: list[tuple[float, bool]] = field(default_factory=list)  # with the row's q-value
    has_right_isotope: list[bool] = field(default_factory=list)

    def false_share(self, q_value: float) -> float:
        return share([not is_true for q, is_true in self.is_true if q <= q_value])


def share(flags: list[bool]) -> float:
    return sum(flags) / len(flags) if flags else math.nan


def isotopes_off(row: Row, molecule: Molecule) -> int:
    return round((float(row['mass']) - molecule.mass) / ISOTOPE_SPACING)


def is_match(row: Row, molecule: Molecule) -> bool:
    if row['resolved'] == '1':
        off = isotopes_off(row, molecule)
        error = float(row['mass']) - molecule.mass - off * ISOTOPE_SPACING
        return abs(off) <= MOST_ISOTOPES_OFF and abs(error) < 1e-6 * RESOLVED_PPM * molecule.mass
    excess = float(row['average_mass']) - molecule.average_mass
    return -molecule.width / 2 < excess < molecule.solvent + molecule.width / 2


def score_spectrum(rows: list[Row], truth: list[Molecule], floor: float, tally: Tally) -> None:
    """From the strongest row down, each takes the tallest molecule that it matches; a second row is false."""
    left = sorted(truth, key=lambda molecule: -molecule.height)
    floor = max(floor, LEAST_SHARE * left[0].height)
    wanted = {one for rank, one in enumerate(left) if one.height >= floor and one.mass > LEAST_MASS and all(
        abs(taller.average_mass - one.average_mass) > taller.width for taller in left[:rank])}
    tally.wanted += len(wanted)
    for row in sorted(rows, key=lambda row: -float(row['intensity'])):
        match = next((molecule for molecule in left if is_match(row, molecule)), None)
        tally.is_true.append((float(row['q_value']), match is not None))
        if match:
            left.remove(match)
            tally.found += match in wanted
            if row['resolved'] == '1':
                tally.has_right_isotope.append(isotopes_off(row, match) == 0)


def print_mixture(name: str, floor: float, options: str, folder: Path) -> None:
    run, table = folder / 'run.mzML', folder / 'truth.tsv'
    rows_of('simulate', '--artefacts', '--instrument', *options.split(), '--spectra', SPECTRA,
            '-o', run, '--truth', table)
    truth, rows, tally = defaultdict(list), defaultdict(list), Tally()
    with table.open(newline='') as file:
        for row in csv.DictReader(file, delimiter='\t'):
            truth[row['spectrum']].append(Molecule(*(float(row[column]) for column in Molecule._fields)))
    for row in rows_of('deconvolve', run, '--mass', f'{LEAST_MASS}:'):
        rows[row['spectrum']].append(row)
    for spectrum, molecules in truth.items():
        score_spectrum(rows[spectrum], molecules, floor, tally)
    recall, precision = tally.found / tally.wanted, 1 - tally.false_share(0.05)
    f1 = 2 * recall * precision / (recall + precision) if recall else 0
    isotopes = tally.has_right_isotope
    print(f'| {name} | {tally.wanted} | {len(tally.is_true)} | {recall:.3f} | {f1:.3f} | '
          f'{f"{share(isotopes):.3f} of {len(isotopes)}" if isotopes else ""} | '
          f'{tally.false_share(0.05):.3f} | {tally.false_share(0.01):.3f} |', flush=True)


def blocks_of(points: list[Point]) -> list[list[Point]]:
    """Each ends at a low point. It holds the factor from each m/z to the next, with the intensity."""
    blocks, start = [], 0
    while start + 1 < len(points):
        near, far = (points[start][0] * (1 + times * BLOCK) for times in (0.5, 1.5))
        ends = itertools.takewhile(lambda i: points[i][0] < far, range(start + 1, len(points)))
        end = min(ends, key=lambda i: (points[i][0] < near, points[i][1], -i), default=start + 1)
        blocks.append([(points[i + 1][0] / points[i][0], points[i][1]) for i in range(start, end)])
        start = end
    return blocks


def scramble_profile(points: list[Point], draw: random.Random) -> list[Point]:
    mz, scrambled = points[0][0], []
    for _, block in sorted(enumerate(blocks_of(points)),
                           key=lambda entry: entry[0] + draw.uniform(0, BLOCK_REACH / BLOCK)):
        for factor, intensity in block:
            scrambled.append((mz, intensity))
            mz *= factor
    return scrambled


def scramble_centroids(points: list[Point], draw: random.Random) -> list[Point]:
    return sorted((mz * (1 + draw.uniform(-CENTROID_REACH, CENTROID_REACH)), height) for mz, height in points)


def print_null(name: str, spectra: int, rows: list[Row]) -> None:
    heavy = [row for row in rows if float(row['mass']) > LEAST_MASS]
    print(f'| {name} | {spectra} | {len(rows)} | {len(heavy)} | '
          f'{sum(float(row["q_value"]) <= 0.01 for row in rows)} |', flush=True)


def print_noise(options: str, folder: Path) -> None:
    rows_of('simulate', '--artefacts', '--instrument', *options.split(), '--ions', 0, '--spectra', SPECTRA,
            '-o', folder / 'noise.mzML')
    print_null(f'noise, `{options}`', SPECTRA, rows_of('deconvolve', folder / 'noise.mzML'))


def print_scrambled(path: str, folder: Path) -> None:
    points = [(float(row['mz']), float(row['intensity']))
              for row in rows_of('filter', DATA / path, '--ms-level', 1, '--to', 'tsv')]
    scramble, kind = (scramble_profile, 'profile') if path in PROFILES else (scramble_centroids, 'centroid')
    rows = []
    for seed in range(SCRAMBLES):
        table = folder / 'scrambled.txt'
        scrambled = scramble(points, random.Random(seed))
        table.write_text(''.join(f'{mz:.6f}\t{height}\n' for mz, height in scrambled))
        rows += rows_of('deconvolve', table, '--representation', kind)
    print_null(f'`{Path(path).name}`, scrambled', SCRAMBLES, rows)


def main() -> None:
    with scratch() as folder:
        print('| mixture | molecules | rows | recall | F1 | right isotope | false at 0.05 | false at 0.01 |\n'
              + '| --- ' * 8 + '|')
        for name, floor, options in MIXTURES:
            print_mixture(name, floor, options, folder)
        print(f'\n| without molecules | spectra | rows | above {LEAST_MASS} Da | at 0.01 |\n'
              + '| --- ' * 5 + '|')
        for options in NOISES:
            print_noise(options, folder)
        for path in PROFILES + CENTROIDS:
            print_scrambled(path, folder)


if __name__ == '__main__':
    main()
