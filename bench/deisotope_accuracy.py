"""Each deisotoping method on each file with known answers: the table of docs/deisotoping.md."""
from harness import DATA, PEAKLINE, RUNS, measure, score, scratch

METHODS = ('nnls', 'lad', 'subtractive')
SIMULATIONS: list[tuple[str, int, list[str]]] = [
    ('maldi.mzML', 30, []), ('overlaps.tsv', 30, []), ('trap.mzML', 150, []),
    ('orbitrap.mzML', 5, []), ('topdown.mzML', 5, []), ('replicates.mzML', 30, ['--replicates'])]


def row(path: str, options: list[str], scorer: list[object], template: str) -> None:
    cells = []
    with scratch() as folder:
        ions = folder / 'ions.tsv'
        for method in METHODS:
            command = [PEAKLINE, 'deisotope', DATA / path, '--method', method, *options, '-o', ions]
            seconds = min(measure(command).seconds for _ in range(RUNS))
            figures = score('score.py', *scorer, ions)
            cells.append(f'{template.format(**figures)}, {1000 * seconds:.0f} ms')
    print(f'| `{path}` | {" | ".join(cells)} |', flush=True)


def main() -> None:
    print(f'| file | {" | ".join(METHODS)} |\n| --- | --- | --- | --- |')
    for name, ppm, options in SIMULATIONS:
        truth = DATA / 'truth' / f'{name.split(".")[0]}.truth.tsv'
        row(f'truth/{name}', options, ['--ppm', ppm, 'ions', truth], 'F1 {f1:.3f}, {error_ppm:.2f} ppm')
    row('spectra/myoglobin_maldi.tsv', [],
        ['--ppm', 50, '--top', 30, 'digest', DATA / 'proteins/myoglobin.fasta'],
        '{matched} peptides, {coverage:.0%}')
    row('spectra/ubiquitin_etd.txt', [],
        ['--ppm', 10, '--top', 200, 'topdown', DATA / 'proteins/ubiquitin.fasta'],
        '{matched} fragments')


if __name__ == '__main__':
    main()
