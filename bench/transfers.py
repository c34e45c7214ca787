"""`quantify`: groups and re-measured values on real runs, ratios and transfers on simulated ones."""
import collections
import sys
from pathlib import Path

from harness import DATA, PEAKLINE, measure, scratch

sys.path.append(str(Path(__file__).resolve().parents[1] / 'tests'))
from support import experiment  # type: ignore[import]  # noqa: E402

FASTA = DATA / 'proteins' / 'human_with_entrapment.fasta.gz'


def quantify(folder: Path, pattern: str, *options: object) -> None:
    runs = sorted((DATA / 'lcms').glob(f'{pattern}.mzML.gz'))
    measure([PEAKLINE, 'quantify', *runs, '--out-dir', folder, *options])


def groups(folder: Path) -> None:
    quantify(folder, 'hek_?', '--fasta', FASTA)
    names = [row['proteins'].split(';') for row in experiment.read(folder / 'proteins.tsv')]
    entrapped = sum(all(name.startswith('ENT') for name in group) for group in names)
    print(f'hek_2 to hek_5: {len(names)} groups (goal 270), {entrapped} of ENT alone (goal 5 at most)')


def remeasuring(folder: Path) -> None:
    for step in 'before', 'after':
        quantify(folder, 'long?', *(['--no-remeasure'] if step == 'before' else []))
        rows, linked, remeasured = experiment.ratios_of_pair(folder, 'long1', 'long2')
        print(f'long1 and long2, {step} re-measuring: {(len(linked) + len(remeasured)) / rows:.1%} of {rows} '
              f'rows complete; robust SD of log2 ratios {experiment.robust_sd(linked):.3f} with two features')
    print(f'  {experiment.robust_sd(remeasured):.3f} with one; goals: 85% after, and 0.27 for those before')


def mixture(folder: Path, seed: int) -> None:
    runs, truth, results = folder / 'runs', folder / 'truth.tsv', folder / 'results'
    measure([PEAKLINE, 'simulate', '--experiment', runs, '--fasta', FASTA, '--centroided', '--seed', seed,
             '--truth', truth])
    measure([PEAKLINE, 'quantify', *sorted(runs.glob('*.mzML')), '--fasta', FASTA, '--out-dir', results])
    medians = ', '.join(f'{ratio:g}: {median / ratio - 1:+.1%}'
                        for ratio, (median, _) in experiment.protein_ratios(results, truth).items())
    off = collections.Counter(not 0.5 <= error <= 2 for error in experiment.ratio_errors(results, truth))
    counts = experiment.count_transfers(results, truth)
    print(f'mixture {seed}: median protein ratios at {medians} (goal 5%); '
          f'{off[True] / off.total():.1%} of the ratios of two runs are twofold off')
    print(f'  {counts.passed} transfers: {counts.false / counts.passed:.2%} false (goal 1.5%), '
          f'{counts.misidentified / counts.passed:.2%} through a false identification; '
          f'{counts.low / counts.passed:.2%} more are under a third of the truth', flush=True)


if __name__ == '__main__':
    with scratch() as place:
        groups(place)
        remeasuring(place)
        for number in (1, 2, 3, 4):
            mixture(place, number)
