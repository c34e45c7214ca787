"""The built-in search against Comet, on a real run and on 50,000 simulated spectra. Both digest anew."""
import subprocess
from pathlib import Path

from harness import DATA, PEAKLINE, RUNS, compare, race, scratch, unpack

GOAL = 20

# Comet's own defaults, but for these, which are peakline's. Only peakline has to find its tolerances.
COMET_SETTINGS = {'decoy_search': '1', 'num_threads': '2', 'peptide_mass_tolerance': '10',
                  'isotope_error': '1', 'allowed_missed_cleavage': '2', 'peptide_length_range': '6 50',
                  'max_variable_mods_in_peptide': '2', 'num_output_lines': '1'}


def comet_parameters(folder: Path, fasta: Path) -> Path:
    subprocess.run(['comet-ms', '-p'], cwd=folder, stdout=subprocess.DEVNULL)
    settings = {**COMET_SETTINGS, 'database_name': str(fasta)}
    lines = []
    for line in (folder / 'comet.params.new').read_text().splitlines():
        key = line.partition('=')[0].strip()
        lines.append(f'{key} = {settings[key]}' if key in settings else line)
    # The first line must stay the version.
    lines.insert(1, 'skip_updatecheck = 1')
    path = folder / 'comet.params'
    path.write_text('\n'.join(lines) + '\n')
    return path


def main() -> None:
    with scratch() as folder:
        fasta = unpack(DATA / 'proteins' / 'standards_and_sorangium.fasta.gz', folder)
        parameters = comet_parameters(folder, fasta)
        simulated = folder / 'simulated.mzML'
        subprocess.run([PEAKLINE, 'simulate', '--tandem', '--instrument', 'trap', '--spectra', '50000',
                        '--fasta', fasta, '-o', simulated, '--quiet'], check=True)
        for name, run, runs in (('BSA1', unpack(DATA / 'lcms' / 'BSA1.mzML.gz', folder), RUNS),
                                ('50,000 spectra', simulated, 1)):
            ours, peer = f'search, {name}', f'Comet, {name}'
            timings = race({ours: [PEAKLINE, 'search', run, '--fasta', fasta, '--threads', 2,
                                   '-o', folder / 'ours.pepXML'],
                            peer: ['comet-ms', f'-P{parameters}', run]}, runs)
            compare(timings, ours, peer, goal=GOAL)
            ratio = timings[peer].cpu_seconds / timings[ours].cpu_seconds
            print(f'{ours}: {ratio:.1f} times in CPU time (goal {GOAL}{"" if ratio >= GOAL else ", missed"})',
                  flush=True)


if __name__ == '__main__':
    main()
