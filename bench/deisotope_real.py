"""deisotope and ms_deisotope on real survey scans, as they are and partly scrambled."""
import subprocess
import sys
from pathlib import Path
from typing import Any

from harness import DATA, PEAKLINE, SHARED, score, scratch
from survey_scans import PEER_PYTHON, run_ms_deisotope, survey_points

RUNS = ('lcms/BSA1', 'lcms/hek_2', 'lcms/exploris_K13', 'labelled/dimethyl_5')
LOOSER_Q_VALUES = (0.07, 0.1, 0.15, 0.2, 0.3, 0.5)


def figures_of(run: str, ions: list[Path]) -> Any:
    precursors = DATA / f'{run}.precursors.tsv'
    options = ['--precursors', precursors] if precursors.exists() else []
    return score('score_real.py', 'score', *ions, *options)


def deisotope(run: str, tables: list[Path], *options: str) -> Any:
    ions = [table.with_suffix('.ions.tsv') for table in tables]
    for table, path in zip(tables, ions):
        subprocess.run([str(PEAKLINE), 'deisotope', table, '-q', '-o', path, *options], check=True)
    return figures_of(run, ions)


def print_row(run: str, program: str, figures: Any) -> None:
    precursors = f'{figures["precursors"]} of {figures["of"]}' if 'of' in figures else ''
    print(f'| `{Path(run).name}` | {program} | {figures["ions"]:,} | {figures["confirmed"]:,} | '
          f'{figures["null_share"]:.3f} | {figures["above_6"]:.2%} | {precursors} |', flush=True)


def compare_on(run: str, folder: Path) -> None:
    tables = [survey_points(run, folder), folder / 'null.tsv']
    subprocess.run([sys.executable, SHARED / 'tools/score_real.py', 'scramble', *tables], check=True)
    print_row(run, 'peakline', deisotope(run, tables))
    if not PEER_PYTHON.exists():
        return
    ions = [table.with_suffix('.peer.tsv') for table in tables]
    for table, path in zip(tables, ions):
        run_ms_deisotope(table, path)
    peer = figures_of(run, ions)
    for q_value in reversed(LOOSER_Q_VALUES):
        figures = deisotope(run, tables, '--q-value', str(q_value))
        if figures['null_share'] <= peer['null_share']:
            print_row(run, f'peakline, `--q-value {q_value}`', figures)
            break
    print_row(run, 'ms_deisotope', peer)


def main() -> None:
    print('| run | program | ions | confirmed | null share | above 6+ | precursors |\n' + '| --- ' * 7 + '|')
    with scratch() as folder:
        for run in RUNS:
            compare_on(run, folder)


if __name__ == '__main__':
    main()
