#!/usr/bin/env python3
"""Accuracy and identification rate on simulated plates, and false hits among lists of no known protein."""
import gzip
import random
import statistics
from pathlib import Path

import plate
from harness import DATA, rows_of, scratch

FASTA = DATA / 'proteins' / 'standards_and_sorangium.fasta.gz'
METHODS = ['none', 'rule', 'internal', 'mst', 'tps', 'tps-internal', 'tps-mst', 'auto']
TOLERANCES = ['0.1Da', '20ppm']
SEEDS = [1, 2, 3]


def sorangium() -> dict[str, str]:
    records = [record.split('\n', 1) for record in gzip.open(FASTA, 'rt').read()[1:].split('\n>')]
    return {header.split()[0]: sequence.replace('\n', '') for header, sequence in records
            if 'SORC5' in header}


def identified(lists: Path, tolerance: str, *options: str) -> set[tuple[str, str]]:
    hits = rows_of('fingerprint', lists, '--fasta', FASTA, '--tol', tolerance, '--top', 1, *options)
    return {(hit['spot'], hit['protein']) for hit in hits if hit['component'] != '0'}


def plate_figures(folder: Path, spots: list[plate.Spot], method: str) -> list[float]:
    lists = folder / 'plate.tsv'
    lists.write_text(plate.plate_table(spots))
    masses = [mz for spot in spots for mz in spot.measured]
    if method != 'none':
        masses = [float(row['mz']) for row in rows_of('calibrate', lists, '--method', method)]
        rest = iter(masses)
        lists.write_text(plate.table((spot.name, [next(rest) for _ in spot.true]) for spot in spots))
    errors = [abs(mz / true - 1) * 1e6
              for mz, true in zip(masses, (mz for spot in spots for mz in spot.true))]
    wanted = {(spot.name, spot.protein) for spot in spots}
    return [statistics.median(errors), statistics.quantiles(errors, n=20)[-1],
            *(100 * len(identified(lists, tolerance) & wanted) / len(spots) for tolerance in TOLERANCES)]


def identification_rates(folder: Path, proteins: dict[str, str]) -> None:
    names = [name for name, sequence in proteins.items() if 200 <= len(sequence) <= 800]
    plates = [plate.simulate(rng, {name: proteins[name] for name in rng.sample(names, 250)})
              for rng in map(random.Random, SEEDS)]
    print('method\tmedian error, ppm\t95% within, ppm', *(f'identified at {each}, %' for each in TOLERANCES),
          sep='\t')
    for method in METHODS:
        figures = zip(*(plate_figures(folder, spots, method) for spots in plates))
        print(method, *(f'{statistics.mean(figure):.1f}' for figure in figures), sep='\t', flush=True)


def false_hits(folder: Path) -> None:
    rng = random.Random(1)
    kinds = {'random peptides': [plate.random_masses(rng, rng.randint(10, 100)) for _ in range(1000)],
             'digests of random proteins': [plate.digest_masses(rng, plate.random_protein(rng, 800), 0.6)
                                            for _ in range(1000)],
             'digests of random collagens': [plate.collagen_masses(rng, plate.random_collagen(rng, 600), 0.6)
                                             for _ in range(1000)]}
    for kind, lists in kinds.items():
        (folder / 'random.tsv').write_text(plate.table((f'list{i}', masses)
                                                       for i, masses in enumerate(lists)))
        options = ['--variable-mods', 'Hydroxylation (P)', '--max-variable-mods', '5'] * ('collagen' in kind)
        for tolerance in ['5ppm', '50ppm', '0.3Da']:
            spots = {spot for spot, _ in identified(folder / 'random.tsv', tolerance, *options)}
            print(f'{kind} at {tolerance}: {len(spots)} of {len(lists)} lists have a hit below 0.05',
                  flush=True)


def main() -> None:
    with scratch() as folder:
        identification_rates(folder, sorangium())
        false_hits(folder)


if __name__ == '__main__':
    main()
