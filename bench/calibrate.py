#!/usr/bin/env python3
"""Time and memory of calibrate and fingerprint: on a real plate, and on 1,000 and 10,000 simulated lists."""
import random

import plate
from harness import DATA, PEAKLINE, race, scratch

REAL = DATA / 'plate' / 'plate.tsv'
FASTA = DATA / 'proteins' / 'standards_and_sorangium.fasta.gz'
GOAL_SECONDS = 1


def main() -> None:
    rng = random.Random(1)
    proteins = plate.random_proteins(rng, 3000)
    spots = [spot for _ in range(27) for spot in plate.simulate(rng, proteins, contaminants=plate.TRYPSIN)]
    with scratch() as folder:
        commands = {'calibrate, real plate': [PEAKLINE, 'calibrate', REAL],
                    'fingerprint, real plate': [PEAKLINE, 'fingerprint', REAL, '--fasta', FASTA]}
        for count in (1000, 10000):
            lists = folder / f'{count}.tsv'
            lists.write_text(plate.table((f'list{i}', spot.measured) for i, spot in enumerate(spots[:count])))
            commands[f'calibrate, {count} lists'] = [PEAKLINE, 'calibrate', lists]
        timings = race(commands)
    seconds = timings['calibrate, real plate'].seconds
    few, many = timings['calibrate, 1000 lists'], timings['calibrate, 10000 lists']
    missed = '' if seconds < GOAL_SECONDS else ', missed'
    print(f'the real plate takes {seconds:.2f} s (goal {GOAL_SECONDS}{missed})')
    print(f'ten times the lists take {many.seconds / few.seconds:.1f} times the time and '
          f'{many.megabytes / few.megabytes:.1f} times the memory (all pairs would take 100)')


if __name__ == '__main__':
    main()
