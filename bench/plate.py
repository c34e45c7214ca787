"""Simulated MALDI plates with known proteins. The chemistry here shares nothing with the program's."""
import math
import random
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

PROTON, WATER, OXYGEN = 1.007276, 18.010565, 15.994915
RESIDUES = dict(G=57.021464, A=71.037114, S=87.032028, P=97.052764, V=99.068414, T=101.047678,
                C=160.030649, L=113.084064, I=113.084064, N=114.042927, D=115.026943, Q=128.058578,
                K=128.094963, E=129.042593, M=131.040485, H=137.058912, F=147.068414, R=156.101111,
                Y=163.063329, W=186.079313)
PERCENT = dict(G=7, A=8, S=7, P=5, V=7, T=5, C=1, L=10, I=6, N=4, D=6, Q=4, K=6, E=7, M=2, H=2, F=4, R=6, Y=3,
               W=1)
LOW, HIGH = 750, 3500
# The m/z of trypsin's autolysis products, and the share of the spots that show each.
TRYPSIN = {842.5094: 0.7, 1045.5637: 0.4, 2211.1040: 0.7, 2283.1802: 0.2}


@dataclass
class Spot:
    name: str
    protein: str
    true: list[float]
    measured: list[float]


def random_protein(rng: random.Random, length: int) -> str:
    return ''.join(rng.choices(list(PERCENT), list(PERCENT.values()), k=length))


def random_proteins(rng: random.Random, count: int) -> dict[str, str]:
    return {f'P{number}': random_protein(rng, rng.randint(200, 600)) for number in range(count)}


def fasta(proteins: Mapping[str, str]) -> str:
    return ''.join(f'>{name}\n{sequence}\n' for name, sequence in proteins.items())


def peptides(sequence: str) -> list[tuple[float, float]]:
    """The m/z of each tryptic peptide in range, with how readily it is seen."""
    pieces = [piece for piece in re.split('(?<=[KR])(?!P)', sequence) if piece]
    found = []
    uncut = [(a + b, 0.15) for a, b in zip(pieces, pieces[1:])]
    for peptide, odds in [(piece, 1.0) for piece in pieces] + uncut:
        mz = sum(RESIDUES.get(letter, math.inf) for letter in peptide) + WATER + PROTON
        found += [(mz, odds)] + [(mz + OXYGEN, odds / 4)] * ('M' in peptide)
    return [(mz, odds) for mz, odds in found if LOW < mz < HIGH]


def random_masses(rng: random.Random, count: int) -> list[float]:
    """Of tryptic peptides that belong to no protein."""
    masses: list[float] = []
    while len(masses) < count:
        masses += [mz for mz, odds in peptides(random_protein(rng, 12 * count)) if rng.random() < odds]
    return rng.sample(masses, count)


def digest_masses(rng: random.Random, sequence: str, share: float) -> list[float]:
    return [mz for mz, odds in peptides(sequence) if rng.random() < share * odds]


def random_collagen(rng: random.Random, triplets: int) -> str:
    """Gly-X-Y, with about the residues that type I collagen has in each place."""
    x = dict(P=34, A=17, E=13, L=6, S=5, F=4, D=4, K=3, R=3, Q=3, V=3, N=2, I=2, T=1)
    y = dict(P=33, A=17, R=13, K=7, S=5, Q=5, D=5, T=4, V=3, E=2, N=2, M=2, L=1, I=1)
    return ''.join('G' + ''.join(rng.choices(list(place), list(place.values()))[0] for place in (x, y))
                   for _ in range(triplets))


def collagen_masses(rng: random.Random, sequence: str, share: float) -> list[float]:
    """Most prolines before a glycine are hydroxylated, so a peptide shows as a few peaks 16 Da apart."""
    masses = set()
    for peptide in re.split('(?<=[KR])(?!P)', sequence):
        sites, bare = peptide.count('PG'), sum(RESIDUES[letter] for letter in peptide) + WATER + PROTON
        if rng.random() < share:
            masses |= {round(bare + (sites + more) * OXYGEN, 5)
                       for more, odds in [(0, 1), (-1, 0.6), (1, 0.3), (-2, 0.25)]
                       if 0 <= sites + more <= peptide.count('P') and rng.random() < odds}
    return sorted(mz for mz in masses if LOW < mz < HIGH)


def simulate(rng: random.Random, proteins: Mapping[str, str], rows: int = 16, columns: int = 24,
             contaminants: Mapping[float, float] | None = None, error_ppm: float = 500,
             roughness_ppm: float = 15,
             curve: float = 0) -> list[Spot]:
    """Each spot shows a fifth to three fifths of one protein's peptides, some of a neighbour's, contaminants,
    up to 20 stray peptides and up to 5 peaks that are no peptides. The plate is a tilted dome whose worst
    spot is `error_ppm` off, and each spot adds its own error. `curve` is the height of a wave that all share.
    """
    if contaminants is None:
        contaminants = {**TRYPSIN, **{mz: rng.uniform(0.1, 0.4) for mz in random_masses(rng, 8)}}
    tilt = rng.uniform(0, 2 * math.pi)
    places = [(row, column) for row in range(rows) for column in range(columns)]
    unit = [(2 * (row + 0.5) / rows - 1, 2 * (column + 0.5) / columns - 1) for row, column in places]
    dome = [x * math.cos(tilt) + y * math.sin(tilt) + x * x + y ** 4 - 0.8 for x, y in unit]
    scale = error_ppm / max(abs(height) for height in dome)
    spots: list[Spot] = []
    names = list(proteins)
    for (row, column), height in zip(places, dome):
        protein = rng.choice(names)
        true = digest_masses(rng, proteins[protein], rng.uniform(0.2, 0.6))
        if spots and rng.random() < 0.3:
            true += digest_masses(rng, proteins[spots[-1].protein], 0.15)
        true += [mz for mz, share in contaminants.items() if rng.random() < share]
        true += random_masses(rng, rng.randint(0, 20)) + [rng.uniform(LOW, HIGH)
                                                          for _ in range(rng.randint(0, 5))]
        true = sorted(set(true))
        slope, shift = (scale * height + rng.gauss(0, roughness_ppm)) * 1e-6, rng.gauss(0, 0.02)
        measured = [mz * (1 + slope) + shift + curve * math.sin(mz / 300) + rng.gauss(0, 0.012)
                    for mz in true]
        spots.append(Spot(f'{chr(ord("A") + row % 26)}{column + 1}', protein, true, measured))
    return spots


def table(lists: Iterable[tuple[str, Sequence[float]]]) -> str:
    return 'spot\tmz\tintensity\n' + ''.join(f'{name}\t{mz:.5f}\t100\n' for name, masses in lists
                                             for mz in masses)


def plate_table(spots: Iterable[Spot]) -> str:
    return table((spot.name, spot.measured) for spot in spots)
