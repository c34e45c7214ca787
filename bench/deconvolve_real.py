"""deconvolve and TopFD on real spectra whose molecules are known."""
import shutil
import statistics
import subprocess
from pathlib import Path
from typing import NamedTuple

from harness import DATA, PEAKLINE, RUNS, children_cpu_seconds, measure, rows_of, scratch

MOST_CPU_SECONDS = 1
# TopFD lists a molecule once for each charge. Its masses within this share of each other are added up.
SAME_MASS = 5e-6


class Known(NamedTuple):
    name: str
    column: str
    mass: float
    tolerance: float
    worst_rank: int | None = 3


class Found(NamedTuple):
    mass: float
    intensity: float


# The mass axis of the SELDI standard is fitted to these proteins, so it tests only that each is listed once.
STANDARD = [Known(name, 'average_mass', mass, 0.005 * mass, None) for name, mass in (
    ('hirudin', 7034), ('cytochrome c', 12230), ('myoglobin', 16951), ('carbonic anhydrase', 29023),
    ('enolase', 46671), ('albumin', 66433))]
SPECTRA: list[tuple[str, str, list[Known]]] = [
    ('intact/growth_hormone.mzML', '', [Known('growth hormone', 'mass', 22111.04, 0.25)]),
    ('intact/yeast_13k.mzML', '--ms-level 1', [Known('yeast protein', 'mass', 13157.564, 0.1)]),
    ('intact/bsa_native.txt.gz', '', [Known('BSA', 'average_mass', 66430, 10),
                                      Known('its dimer', 'average_mass', 132860, 40, None)]),
    ('intact/calmodulin.jdx.gz', '', [Known('calmodulin', 'average_mass', 16985.6, 2)]),
    ('formats/text/groel.txt', '', [Known('GroEL', 'average_mass', 801000, 400)]),
    ('intact/nanodiscs.txt.gz', '', [Known('nanodiscs', 'average_mass', 132000, 2000)]),
    ('other_analytes/rna_guacug.mzML', '--model rna --ms-level 1', [Known('RNA', 'mass', 1874.2835, 0.02)]),
    ('other_analytes/peg3000.txt.gz', '--model C2H4O --adduct Na', [Known('PEG', 'mass', 3143.872, 0.01)]),
    ('spectra/protein_standard_seldi.tsv', '', STANDARD)]


def answer(known: Known, found: list[Found]) -> tuple[str, bool]:
    """The strongest mass within the tolerance, or else the nearest, with its rank; and whether it will do."""
    if not found:
        return 'none | ', False
    ranked = sorted(found, key=lambda one: -one.intensity)
    rank = min(range(len(ranked)), key=lambda i: max(abs(ranked[i].mass - known.mass), known.tolerance))
    mass, decimals = ranked[rank].mass, 4 if known.column == 'mass' else 1
    is_right = abs(mass - known.mass) <= known.tolerance and rank < (known.worst_rank or len(found))
    return f'{mass:,.{decimals}f} | {rank + 1} of {len(found)}', is_right


def read_msalign(path: Path) -> list[Found]:
    lines = path.read_text().splitlines()
    ions = [Found(*map(float, line.split()[:2])) for line in lines if line[:1].isdigit()]
    molecules: dict[float, float] = {}
    for ion in sorted(ions, key=lambda one: -one.intensity):
        mass = next((mass for mass in molecules if abs(mass / ion.mass - 1) < SAME_MASS), ion.mass)
        molecules[mass] = molecules.get(mass, 0) + ion.intensity
    return [Found(*entry) for entry in molecules.items()]


def run_topfd(path: Path) -> tuple[list[Found], float] | None:
    """On the survey scan as mzML; None where it refuses that. It takes every ion for a protonated peptide."""
    with scratch() as folder:
        rows_of('filter', path, '--ms-level', 1, '-o', folder / 'scan.mzML')
        before = children_cpu_seconds()
        subprocess.run(['topfd', '--skip-html-folder', 'scan.mzML'], cwd=folder, capture_output=True)
        seconds = children_cpu_seconds() - before
        found = [one for result in folder.rglob('*_ms1.msalign') for one in read_msalign(result)]
    return (found, seconds) if found else None


def print_spectrum(path: str, options: str, molecules: list[Known]) -> None:
    arguments = ['deconvolve', DATA / path, *options.split()]
    rows = rows_of(*arguments)
    seconds = statistics.median(measure([PEAKLINE, *arguments]).cpu_seconds for _ in range(RUNS))
    has_peer = shutil.which('topfd')
    peer = run_topfd(DATA / path) if has_peer else None
    for known in molecules:
        found = [Found(float(row[known.column]), float(row['intensity'])) for row in rows]
        ours, is_right = answer(known, found)
        theirs = f'{"refused" if has_peer else "not installed"} | | '
        if peer:
            theirs = f'{answer(known, peer[0])[0]} | {peer[1]:.2f} s'
        missed = ['mass'] * (not is_right) + ['time'] * (seconds >= MOST_CPU_SECONDS)
        print(f'| {known.name} | {known.mass:,} ± {known.tolerance:.4g} | {ours} | {seconds:.2f} s | '
              f'{theirs} | {", ".join(missed)} |', flush=True)


def main() -> None:
    print('| molecule | known | peakline | rank | CPU | TopFD | rank | CPU | goals missed |\n'
          + '| --- ' * 9 + '|')
    for path, options, molecules in SPECTRA:
        print_spectrum(path, options, molecules)


if __name__ == '__main__':
    main()
