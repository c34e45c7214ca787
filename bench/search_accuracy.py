"""The search with no option but --fasta, on real runs whose false matches show in shuffled proteins."""
import csv
import gzip
import os
import re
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
              f'{share(false, len(rows))} known to be false{f"; goal {goal}" * (rows is together)}',
              flush=True)


def show_library() -> None:
    with open(TANDEM / 'library500.answers.txt') as text:
        answers = {row['spec_id']: residues(row['peptide']) for row in csv.DictReader(text, delimiter=' ')}
    rows = accepted([LIBRARY], '--fasta', TANDEM / 'library500.fasta', '--fasta', HUMAN)
    wrong = sum(residues(row['peptide']) != answers[row['title']] for row in rows)
    print(f'  {"library500":<44}{len(rows):5} matches, {share(wrong, len(rows))} with a wrong sequence; '
          'goal 388 and 1.5%', flush=True)


def show_phosphopeptides() -> None:
    def sites(rows: list[Row]) -> set[tuple[str, str]]:
        return {(row['scan'], re.sub(r'\[[^]]*]', '*', row['peptide'])) for row in rows}

    crux = sites(rows_of('idfilter', TANDEM / 'phospho.crux.pep.xml', '--rank', 1))
    ours = sites(accepted([TANDEM / 'phospho.mzML.gz'], '--fasta', TANDEM / 'phospho.fasta',
                          '--variable-mods', 'Phospho, Oxidation'))
    print(f'  {"phosphopeptides":<44}{len(crux & ours):5} of {len(crux)} with the sites of Crux; goal 9',
          flush=True)


def simulated(folder: Path, fasta: Path, how: list[object], *options: object) -> list[tuple[Row, str]]:
    """The accepted matches, each with its true peptide."""
    run, truth = folder / 'simulated.mzML', folder / 'truth.tsv'
    rows_of('simulate', '--tandem', '--fasta', fasta, *how, '-o', run, '--truth', truth)
    with open(truth) as text:
        peptides = [row['peptide'] for row in csv.DictReader(text, delimiter='\t')]
    return [(row, peptides[int(row['spectrum'])]) for row in accepted([run], '--fasta', fasta, *options)]


def show_simulated(folder: Path, instrument: str) -> None:
    pairs = [pair for seed in range(1, 5) for pair in simulated(
        folder, STANDARDS, ['--spectra', 10000, '--instrument', instrument, '--seed', seed])]
    wrong = sum(row['peptide'].replace('I', 'L') != true.replace('I', 'L') for row, true in pairs)
    print(f'  {f"simulated, {instrument}, 40,000 spectra":<44}{len(pairs):5} matches, '
          f'{share(wrong, len(pairs))} wrong', flush=True)


def show_simulated_sites(folder: Path, instrument: str) -> None:
    pairs = simulated(folder, TANDEM / 'library500.fasta',
                      ['--spectra', 2000, '--instrument', instrument, '--phosphorylated', 0.9],
                      '--variable-mods', 'Phospho, Oxidation')
    right = []
    for row, true in pairs:
        true_sites = {len(residues(true[:found.start()])) for found in re.finditer(r'\[Phospho]', true)}
        right += [int(site) in true_sites
                  for site, chance in re.findall(r'(\d+)\[Phospho]=([^;]+)', row['site_probabilities'])
                  if float(chance) >= 0.95]
    print(f'  {f"simulated phosphopeptides, {instrument}":<44}{len(right):5} sites from 0.95 on, '
          f'{share(sum(right), len(right))} right; goal 95%', flush=True)


def show_shuffled(folder: Path) -> None:
    fasta = folder / 'shuffled.fasta'
    with gzip.open(HUMAN, 'rt') as text:
        fasta.write_text(''.join(re.findall(r'^>ENT[^>]*', text.read(), re.MULTILINE)))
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
    one, many = (measure([PEAKLINE, 'search', *some, '--fasta', HUMAN, '-o', output])
                 for some in (runs[:1], runs))
    spectra = len(output.read_text().splitlines()) - 1
    print(f'  {f"one run, and {enough} with {spectra} spectra":<44}'
          f'{one.megabytes:5.0f} and {many.megabytes:.0f} MB, '
          f'{one.cpu_seconds:.2f} and {many.cpu_seconds:.1f} s CPU', flush=True)


def main() -> None:
    show_runs('hek_2 to hek_5', HEK, HUMAN, '^ENT', '590, 350 and 1.8%')
    show_runs('the same with --chimeric', HEK, HUMAN, '^ENT', '400 sequences and 1.8%', '--chimeric')
    show_runs('exploris_K13 and _J3', EXPLORIS, HUMAN, '^ENT', '148, 135 and 1.8%')
    show_runs('BSA1 to BSA3', BSA, STANDARDS, 'SORC5', '160')
    show_library()
    show_phosphopeptides()
    with scratch() as folder:
        for instrument in ('trap', 'orbitrap'):
            show_simulated(folder, instrument)
            show_simulated_sites(folder, instrument)
        show_shuffled(folder)
        show_memory(folder)


if __name__ == '__main__':
    main()
