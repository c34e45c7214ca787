"""The survey scans of real runs as tables of points, and ms_deisotope's ions in them."""
import os
import subprocess
from pathlib import Path

from harness import DATA, ROOT, rows_of

PEER_PYTHON = Path(os.environ.get('MS_DEISOTOPE_PYTHON', ROOT / 'build/ms_deisotope/bin/python'))


def survey_points(run: str, folder: Path) -> Path:
    points = folder / f'{Path(run).name}.tsv'
    rows_of('filter', DATA / f'{run}.mzML.gz', '--ms-level', 1, '-o', points)
    return points


def run_ms_deisotope(points: Path, ions: Path) -> float:
    """Returns its CPU seconds, without reading and writing."""
    return float(subprocess.check_output([PEER_PYTHON, ROOT / 'bench/ms_deisotope_ions.py', points, ions]))
