"""Re-measured values on two real runs; protein ratios and false transfers on a simulated experiment."""
import subprocess
import sys
from pathlib import Path

from harness import DATA, PEAKLINE, scratch

sys.path.append(str(Path(__file__).resolve().parents[1] / 'tests'))
from support import experiment  # noqa: E402


def peakline(*arguments: object) -> None:
    subprocess.run([str(PEAKLINE), *map(str, arguments)], check=True)


def real_runs(folder: Path) -> None:
    peakline('quantify', *(DATA / 'lcms' / f'long{n}.mzML.gz' for n in (1, 2)), '--out-dir', folder)
    rows, linked, remeasured = experiment.ratios_of_pair(folder, 'long1', 'long2')
    print(f'{rows} rows: {len(linked) / rows:.1%} complete by linking, '
          f'{(len(linked) + len(remeasured)) / rows:.1%} after re-measuring (goal 85%; the raw signal allows 75%)')
    print(f'robust SD of log2 ratios: {experiment.robust_sd(linked):.3f} where linked (goal 0.27), '
          f'{experiment.robust_sd(remeasured):.3f} where re-measured')


def describe(results: Path, truth: Path) -> None:
    for ratio, (median, count) in experiment.protein_ratios(results, truth).items():
        print(f'ratio {ratio:g}: median {median:.3f} of {count} proteins, {median / ratio - 1:+.1%} (goal 5%)')
    counts = experiment.count_transfers(results, truth)
    print(f'{counts.passed} transfers, {counts.remeasured} re-measured: '
          f'{counts.false / counts.passed:.2%} false (goal 1.5%), '
          f'{counts.misidentified / counts.passed:.2%} through a false identification')


def simulated(folder: Path) -> None:
    fasta = DATA / 'proteins' / 'human_with_entrapment.fasta.gz'
    runs, truth = folder / 'runs', folder / 'truth.tsv'
    peakline('simulate', '--experiment', runs, '--fasta', fasta, '--centroided', '--truth', truth)
    peakline('quantify', *sorted(runs.glob('*.mzML')), '--fasta', fasta, '--out-dir', folder / 'results')
    describe(folder / 'results', truth)


if __name__ == '__main__':
    for part in (real_runs, simulated):
        with scratch() as place:
            part(place)
