"""The search with no option but --fasta, on real runs whose false matches show in shuffled proteins."""
import csv
import gzip
import os
import re
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

from harness import DATA, PEAKLINE, measure, rows_of, scratch

Row = dict[str, str]

HUMAN = DATA / 'proteins' / 'human_with_entrapment.fasta.gz'
STANDARDS = DATA / 'proteins' / 'standards_and_sorangium.fasta.gz'
TANDEM = DATA / 'tandem'
HEK = [DATA / 'lcms' / f'hek_{number}.mzML.gz' for number in (2, 3, 4, 5)]
EXPLORIS = [DATA / 'lcms' / f'exploris_{name}.mzML.gz' for name in ('K13', 'J3')]
BSA = [DATA / 'lcms' / f'BSA{number}.mzML.gz' for number in (1, 2, 3)]
LIBRARY = TANDEM / 'library500.mgf.gz'
Q_VALUE = 0.01


def accepted(runs: list[Path], *options: object) -> list[Row]:
    return [row for row in rows_of('search', *runs, *options)
            if row['decoy'] == '0' and float(row['q_value']) <= Q_VALUE]


def residues(peptide: str) -> str:
    return re.sub(r'\[[^]]*]|-', '', peptide).replace('I', 'L')


def share(part: int, whole: int) -> str:
    return f'{part} ({part / max(whole, 1):.1%})'


def show_runs(name: str, runs: list[Path], fasta: Path, false_names: str, goal: str, *options: str) -> None:
    together = accepted(runs, '--fasta', fasta, *options)
    apart = [row for run in runs for row in accepted([run], '--fasta', fasta, *options)]
    for way, rows in (('one experiment', together), ('each run alone', apart)):
        false = sum(all(re.search(false_names, name) for name in row['proteins'].split(';')) for row in rows)
        print(f'  {name + ", " + way:<44}{len(rows):5} matches'
              f'{len({residues(row["peptide"]) for row in rows}):5} sequences, '
              f'{share(false, len(rows))} known to be false{f"; goal {goal}" * (rows is together)}', flush=True)


def show_library() -> None:
    with open(TANDEM / 'library500.answers.txt') as text:
        answers = {row['spec_id']: residues(row['peptide']) for row in csv.DictReader(text, delimiter=' ')}
    rows = accepted([LIBRARY], '--fasta', TANDEM / 'library500.fasta', '--fasta', HUMAN)
    wrong = sum(residues(row['peptide']) != answers[row['title']] for row in rows)
    print(f'  {"library500":<44}{len(rows):5} matches, {share(wrong, len(rows))} with a wrong sequence; '
          'goal 388 and 1.5%', flush=True)


def show_shuffled(folder: Path) -> None:
    fasta = folder / 'shuffled.fasta'
    with gzip.open(HUMAN, 'rt') as text:
        fasta.write_text(''.join('>' + entry for entry in text.read().split('\n>') if entry.startswith('ENT'))
                         .replace('>', '\n>').lstrip())
    searches = [[run] for run in (*HEK, *EXPLORIS, *BSA, LIBRARY)] + [HEK, EXPLORIS, BSA]
    counts = [len(accepted(runs, '--fasta', fasta)) for runs in searches]
    print(f'  {"shuffled proteins alone":<44}{sum(counts):5} matches in {len(counts)} searches; goal 0',
          flush=True)


def show_memory(folder: Path) -> None:
    enough = 50
    runs = [folder / f'run{number}.mzML.gz' for number in range(enough)]
    for number, run in enumerate(runs):
        os.symlink(BSA[number % len(BSA)], run)
    output = folder / 'all.tsv'
    one, many = (measure([PEAKLINE, 'search', *some, '--fasta', HUMAN, '-o', output]) for some in (runs[:1], runs))
    spectra = len(output.read_text().splitlines()) - 1
    print(f'  {f"one run, and {enough} with {spectra} spectra":<44}{one.megabytes:5.0f} and {many.megabytes:.0f} MB, '
          f'{one.cpu_seconds:.2f} and {many.cpu_seconds:.1f} s CPU', flush=True)


def main() -> None:
    show_runs('hek_2 to hek_5', HEK, HUMAN, '^ENT', '590, 350 and 1.8%')
    show_runs('exploris_K13 and _J3', EXPLORIS, HUMAN, '^ENT', '148, 135 and 1.8%')
    show_runs('BSA1 to BSA3', BSA, STANDARDS, '_SORC5', '160')
    show_library()
    with scratch() as folder:
        show_shuffled(folder)
        os.environ.get("NOMEM") or show_memory(folder)


if __name__ == '__main__':
    main()
