"""On simulations of each class of molecule: F1 and the share of false ions, with its model and without."""
import csv
from collections import defaultdict
from pathlib import Path

from harness import rows_of, scratch

LABELLED = 'C4.94H7.76[15N]1.333N0.027O1.48S0.04'
# A name, the model, the adduct, the distance in ppm up to which an ion is the true one, and the instrument.
SIMULATIONS = (
    ('glycans, MALDI', 'glycan', 'Na', 60, 'maldi'),
    ('RNA, Orbitrap centroids', 'rna', 'H', 10, 'orbitrap --centroided --polarity negative --charge 2:9'),
    ('DNA, Orbitrap profiles', 'dna', 'H', 10, 'orbitrap --polarity negative --charge 2:9'),
    ('small molecules, Orbitrap centroids', 'organic', 'H', 10, 'orbitrap --centroided'),
    ('small molecules, Orbitrap profiles', 'organic', 'H', 10, 'orbitrap'),
    ('small molecules, time of flight', 'organic', 'H', 60, 'maldi'),
    ('small molecules, ion trap', 'organic', 'H', 400, 'trap'),
    ('peptides with potassium, Orbitrap centroids', 'peptide', 'K', 10, 'orbitrap --centroided'),
    ('peptides with 98% nitrogen-15, the same', LABELLED, 'H', 10, 'orbitrap --centroided'),
    ('PEG, the same', 'C2H4O', 'Na', 10, 'orbitrap --centroided'),
    ('silicone, the same', 'C2H6OSi', 'NH4', 10, 'orbitrap --centroided --charge 1:2 --ions 100'),
    ('PVC, MALDI', 'C2H3Cl', 'Na', 60, 'maldi --ions 30'))
SPECTRA = 20


def figures(rows: list[dict[str, str]], table: Path, ppm: float) -> str:
    """An ion that starts at another isotope is false, however heavy."""
    truth = defaultdict(list)
    with table.open(newline='') as file:
        for row in csv.DictReader(file, delimiter='\t'):
            truth[row['spectrum'], row['charge']].append(float(row['mz']))
    true_count, right = sum(map(len, truth.values())), 0
    for row in rows:
        left = truth[row['spectrum'], row['charge']]
        match = next((mz for mz in left if abs(float(row['mz']) / mz - 1) < ppm * 1e-6), None)
        if match is not None:
            left.remove(match)
            right += 1
    return f'{2 * right / (true_count + len(rows)):.3f} | {1 - right / len(rows):.3f}'


def main() -> None:
    print('| simulation | F1 | false | F1 as peptides | false |\n' + '| --- ' * 5 + '|')
    for name, model, adduct, ppm, options in SIMULATIONS:
        chemistry = '--model', model, '--adduct', adduct
        with scratch() as folder:
            run, table = folder / 'run.mzML', folder / 'truth.tsv'
            rows_of('simulate', '--artefacts', '--instrument', *options.split(), *chemistry, '--seed', 2,
                    '--spectra', SPECTRA, '-o', run, '--truth', table)
            own, usual = (figures(rows_of('deisotope', run, *chosen), table, ppm)
                          for chosen in (chemistry, ()))
        print(f'| {name} | {own} | {usual} |', flush=True)


if __name__ == '__main__':
    main()
