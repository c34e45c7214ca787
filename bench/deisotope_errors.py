"""On simulations: the true share of false ions at a q-value, and the bias in the intensities of faint ions."""
import csv
import statistics
from collections import defaultdict

from harness import rows_of, scratch

# A name, the distance in ppm up to which an ion is the true one, and the options of `simulate`.
SIMULATIONS = (
    ('Orbitrap profiles', 10, '--instrument orbitrap'),
    ('Orbitrap centroids', 10, '--instrument orbitrap --centroided'),
    ('the same, crowded and faint', 10, '--instrument orbitrap --centroided --ions 1000 --height 200:20000'),
    ('ion cyclotron', 10, '--instrument fticr'),
    ('MALDI', 60, '--instrument maldi'),
    ('ion trap', 300, '--instrument trap'))
SPECTRA = 40
FAINT_SNR = 15


def pair_with_truth(ppm: float, options: str) -> list[tuple[dict[str, str], float]]:
    """Each ion with its true intensity, which is 0 for a false one."""
    with scratch() as folder:
        run, truth = folder / 'run.mzML', folder / 'truth.tsv'
        rows_of('simulate', *options.split(), '--spectra', SPECTRA, '-o', run, '--truth', truth)
        true_ions = defaultdict(list)
        with truth.open(newline='') as file:
            for row in csv.DictReader(file, delimiter='\t'):
                place = float(row['mz']), float(row['summed_height'])
                true_ions[row['spectrum'], row['charge']].append(place)
        return [(ion, sum(intensity for mz, intensity in true_ions[ion['spectrum'], ion['charge']]
                          if abs(float(ion['mz']) / mz - 1) < ppm * 1e-6))
                for ion in rows_of('deisotope', run)]


def main() -> None:
    print('| simulation | ions | false at 0.01 | false at 0.05 | faint intensities |\n' + '| --- ' * 5 + '|')
    for name, ppm, options in SIMULATIONS:
        # The q-value allows a wrong start where the monoisotopic peak cannot be seen.
        pairs = [(ion, true) for ion, true in pair_with_truth(ppm, options) if float(ion['mass']) < 6000]
        shares = [statistics.fmean(not true for ion, true in pairs if float(ion['q_value']) <= q_value)
                  for q_value in (0.01, 0.05)]
        bias = statistics.median(float(ion['intensity']) / true - 1 for ion, true in pairs
                                 if true and float(ion['snr']) < FAINT_SNR)
        print(f'| {name} | {len(pairs):,} | {shares[0]:.3f} | {shares[1]:.3f} | {bias:+.1%} |', flush=True)


if __name__ == '__main__':
    main()
