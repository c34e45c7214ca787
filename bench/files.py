"""info and convert on the speed file, beside OpenMS, ProteoWizard and the floor; and how soon input past a
limit is refused. --large adds a file above 4 GB."""
import base64
import ctypes
import json
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path

from harness import DATA, PEAKLINE, ROOT, RUNS, compare, measure, race, scratch, speed_file

THREADS = 2
MEMORY_GOAL = 100
FLOOR_GOAL = 1.5
REFUSAL_SECONDS, REFUSAL_MEGABYTES = 1, 256


def ours(*arguments: object) -> list[object]:
    return [PEAKLINE, *arguments, '--threads', THREADS]


def inflate(arrays: list[bytes]) -> float:
    """The CPU time that libdeflate alone takes, into one buffer."""
    library = ctypes.CDLL('libdeflate.so.0')
    library.libdeflate_alloc_decompressor.restype = ctypes.c_void_p
    inflater = ctypes.c_void_p(library.libdeflate_alloc_decompressor())
    room, size = ctypes.create_string_buffer(1 << 20), ctypes.c_size_t()
    start = time.process_time()
    for array in arrays:
        if library.libdeflate_zlib_decompress(inflater, array, ctypes.c_size_t(len(array)), room,
                                              ctypes.c_size_t(len(room)), ctypes.byref(size)):
            sys.exit('an array of the speed file cannot be inflated')
    seconds = time.process_time() - start
    library.libdeflate_free_decompressor(inflater)
    return seconds


def against_floor(source: Path) -> None:
    arrays = [base64.b64decode(text) for text in re.findall(rb'<binary>([^<]+)', source.read_bytes())]
    rounds = [(inflate(arrays), measure(ours('info', source)).cpu_seconds) for _ in range(2 * RUNS + 1)]
    floor, info = (statistics.median(seconds) for seconds in zip(*rounds))
    print(f'info: {info:.2f} s CPU, {info / floor:.2f} times the floor of {floor:.2f} s '
          f'(goal {FLOOR_GOAL}{"" if info <= FLOOR_GOAL * floor else ", missed"})', flush=True)


def refusals(folder: Path) -> None:
    subprocess.run([sys.executable, '-B', '-m', 'support.oversized', folder], cwd=ROOT / 'tests', check=True)
    refuses = f'ulimit -v {REFUSAL_MEGABYTES << 10}; "$0" info --check --threads 1 "$1" 2>&1 | grep -q limit'
    timings = race({f'refusing {path.name}': ['sh', '-c', refuses, PEAKLINE, path]
                    for path in sorted(folder.iterdir())})
    slowest = max(timing.seconds for timing in timings.values())
    print(f'past a limit: refused within {slowest:.2f} s in {REFUSAL_MEGABYTES} MB '
          f'(goal {REFUSAL_SECONDS} s{"" if slowest <= REFUSAL_SECONDS else ", missed"})', flush=True)


def against_peers(source: Path, folder: Path) -> None:
    target = folder / 'out.mzML'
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
        source = speed_file(folder)
        against_peers(source, folder)
        against_floor(source)
    with scratch() as folder:
        refusals(folder)
    for copies in [6000, 20000] if '--large' in sys.argv else [6000]:
        with scratch() as folder:
            at_scale(folder, copies)


if __name__ == '__main__':
    main()
