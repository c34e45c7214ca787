"""The time and memory of `quantify`, for 6 and for 60 simulated runs."""
from harness import DATA, PEAKLINE, measure, race, scratch

FASTA = DATA / 'proteins' / 'human_with_entrapment.fasta.gz'

with scratch() as folder:
    commands = {}
    for replicates in (3, 30):
        runs = folder / f'runs{replicates}'
        measure([PEAKLINE, 'simulate', '--experiment', runs, '--fasta', FASTA, '--centroided',
                 '--duration', 300, '--protein-count', 100, '--replicates', replicates])
        commands[f'quantify, {2 * replicates} runs'] = [
            PEAKLINE, 'quantify', *sorted(runs.glob('*.mzML')), '--fasta', FASTA,
            '--design', runs / 'design.tsv', '--out-dir', folder / 'results', '--threads', 2]
    few, many = race(commands, runs=1).values()
    print(f'10 times the runs: {many.cpu_seconds / few.cpu_seconds:.1f} times the CPU time, '
          f'{many.megabytes / few.megabytes:.1f} times the memory')
