"""The steps other than deisotoping, on the reference data with known answers."""
import statistics
from pathlib import Path

from harness import DATA, rows_of, score, scratch

TRUTH = DATA / 'truth'
FASTA = DATA / 'proteins' / 'standards_and_sorangium.fasta.gz'
BSA_RUNS = [DATA / 'lcms' / f'BSA{number}.mzML.gz' for number in (1, 2, 3)]


def row(step: str, data: str, result: str) -> None:
    print(f'| `{step}` | {data} | {result} |', flush=True)


def picking(folder: Path) -> None:
    for name, ppm, floor in (('maldi', 30, 40), ('trap', 150, 60), ('orbitrap', 5, 800)):
        for step in ('pick', 'pick --optimize'):
            rows_of(*step.split(), TRUTH / f'{name}.mzML', '-o', folder / 'peaks.tsv')
            figures = score('score.py', 'peaks', TRUTH / f'{name}.peaks.tsv', folder / 'peaks.tsv',
                            '--ppm', ppm, '--floor', floor)
            row(step, name, f'F1 {figures["f1"]:.3f}, {figures["error_ppm"]:.2f} ppm')


def calibration(folder: Path) -> None:
    rows_of('calibrate', DATA / 'plate' / 'plate.tsv', '-o', folder / 'plate.tsv')
    for mass, figures in score('score_plate.py', folder / 'plate.tsv', 842.5099, 2211.1046).items():
        row('calibrate', f'the plate, at {mass}',
            f'standard deviation {figures["sd"]:.1f} ppm, median {figures["median"]:.1f} ppm')


def identification(folder: Path) -> None:
    accepted = []
    for run in BSA_RUNS:
        rows_of('search', run, '--fasta', FASTA, '-o', folder / 'matches.tsv')
        accepted += rows_of('idfilter', folder / 'matches.tsv', '--q-value', 0.01)
    foreign = sum(all('SORC5' in name for name in match['proteins'].split(';')) for match in accepted)
    row('search', 'BSA 1 to 3', f'{len(accepted)} matches at 1%, {foreign} of them to the wrong organism')
    rows_of('rt-train', DATA / 'retention' / 'train.tsv', '-o', folder / 'model')
    peptides = rows_of('rt-predict', DATA / 'retention' / 'test.tsv', '--model', folder / 'model')
    squares = statistics.mean((float(one['rt']) - float(one['rt_predicted'])) ** 2 for one in peptides)
    explained = 1 - squares / statistics.pvariance([float(one['rt']) for one in peptides])
    row('rt-predict', 'the test set', f'R² {explained:.3f}')


def quantitation(folder: Path) -> None:
    names = ['lcms1', 'lcms2', 'lcms3']
    rows_of('features', *(TRUTH / f'{name}.mzML' for name in [*names, 'lcms_trap']), *BSA_RUNS,
            '--out-dir', folder)
    for name, ppm in (('lcms1', 10), ('lcms_trap', 150)):
        figures = score('score_features.py', 'truth', TRUTH / f'{name}.truth.tsv', folder / f'{name}.tsv',
                        '--ppm', ppm)
        row('features', name, f'F1 {figures["f1"]:.3f}, log2 error {figures["log2_error"]:.3f}')
    figures = score('score_features.py', 'ids', DATA / 'lcms' / 'bsa_ids.tsv',
                    *(f'BSA{number}={folder}/BSA{number}.tsv' for number in (1, 2, 3)))
    row('features', 'BSA 1 to 3',
        f'{figures["with_feature"]} identified ions are among {figures["features"]} features')
    rows_of('align', *(folder / f'{name}.tsv' for name in names), '--out-dir', folder / 'aligned')
    figures = score('score_features.py', 'drift',
                    *(f'{TRUTH}/{name}.truth.tsv:{folder}/aligned/{name}.tsv' for name in names))
    row('align', 'lcms1 to lcms3', f'{figures["seconds"]:.1f} s of drift left')


def main() -> None:
    print('| step | data | result |\n| --- | --- | --- |')
    for part in (picking, calibration, identification, quantitation):
        with scratch() as folder:
            part(folder)


if __name__ == '__main__':
    main()
