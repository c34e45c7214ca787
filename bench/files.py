"""info and convert on the speed file, beside OpenMS and ProteoWizard. --large adds a file above 4 GB."""
import json
import subprocess
import sys
from pathlib import Path

from harness import DATA, PEAKLINE, compare, race, scratch, speed_file

THREADS = 2
MEMORY_GOAL = 100


def ours(*arguments: object) -> list[object]:
    return [PEAKLINE, *arguments, '--threads', THREADS]


def against_peers(folder: Path) -> None:
    source, target = speed_file(folder), folder / 'out.mzML'
    timings = race({
        'info': ours('info', source),
        'FileInfo': ['FileInfo', '-in', source, '-threads', THREADS],
        'convert, uncompressed': ours('convert', source, '-o', target, '--compression', 'none'),
        'FileConverter': ['FileConverter', '-in', source, '-out', target, '-threads', THREADS],
        'convert': ours('convert', source, '-o', target),
        'msconvert -z': ['msconvert', source, '-z', '-o', folder, '--outfile', target.name],
        'info, 118,000 lines of text': ours('info', DATA / 'spectra' / 'myoglobin_maldi.tsv'),
        '--version': [PEAKLINE, '--version'],
    })
    compare(timings, 'info', 'FileInfo', 6)
    compare(timings, 'convert, uncompressed', 'FileConverter', 6)
    compare(timings, 'convert', 'msconvert -z', 12)


def at_scale(folder: Path, copies: int) -> None:
    source, target = speed_file(folder, copies), folder / 'out.mzML'
    size = f'{source.stat().st_size / 1e9:.2f} GB'
    timings = race({f'info, {size}': ours('info', source),
                    f'convert, {size}': ours('convert', source, '-o', target)}, runs=1)
    checked = subprocess.run([PEAKLINE, 'info', '--check', '--json', target], check=True, capture_output=True)
    if json.loads(checked.stdout)['spectra'] != 3 * copies:
        sys.exit('spectra were lost')
    megabytes = max(timing.megabytes for timing in timings.values())
    print(f'{size}: index and checksum verified; {megabytes:.0f} MB (goal {MEMORY_GOAL})')


def main() -> None:
    with scratch() as folder:
        against_peers(folder)
    for copies in [6000, 20000] if '--large' in sys.argv else [6000]:
        with scratch() as folder:
            at_scale(folder, copies)


if __name__ == '__main__':
    main()
