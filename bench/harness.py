"""What the benchmarks share: timing programs in turn, and reporting ratios to a peer."""
import csv
import gzip
import io
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PEAKLINE = Path(os.environ.get('PEAKLINE', ROOT / 'build' / 'peakline'))
SHARED = Path(os.environ.get('PEAKLINE_SHARED', ROOT.parent / 'shared'))
DATA = SHARED / 'data'
RUNS = int(os.environ.get('BENCH_RUNS', '3'))

Command = Sequence[object]


@dataclass(frozen=True)
class Timing:
    seconds: float
    cpu_seconds: float
    megabytes: float


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(command: Command) -> Timing:
    """Runs the command once. GNU time reads its memory, since a child of Python inherits Python's peak."""
    with tempfile.NamedTemporaryFile('r') as usage:
        words = ['/usr/bin/time', '-f', '%M', '-o', usage.name, *map(str, command)]
        environment = {**os.environ, 'OPENMS_DISABLE_UPDATE_CHECK': 'ON'}
        start, cpu_before = time.perf_counter(), children_cpu_seconds()
        done = subprocess.run(words, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                              stderr=subprocess.PIPE, env=environment)
        seconds = time.perf_counter() - start
        if done.returncode:
            sys.exit(f'{" ".join(words[5:])} failed:\n{done.stderr.decode(errors="replace")}')
        return Timing(seconds, children_cpu_seconds() - cpu_before, float(usage.read()) / 1024)


def measure_afresh(command: Command) -> Timing:
    """Spares the command what the one before left to do: deleting its output, and writing it to disk."""
    for option, value in zip(command, command[1:]):
        if option in ('-o', '-out') and Path(str(value)).is_file():
            Path(str(value)).unlink()
    os.sync()
    return measure(command)


def race(commands: Mapping[str, Command], runs: int = RUNS) -> dict[str, Timing]:
    """Runs the commands in turn, so that all meet the same load. Prints and returns their medians."""
    rounds = [{name: measure_afresh(command) for name, command in commands.items()} for _ in range(runs)]
    medians = {name: Timing(statistics.median(one[name].seconds for one in rounds),
                            statistics.median(one[name].cpu_seconds for one in rounds),
                            max(one[name].megabytes for one in rounds)) for name in commands}
    for name, timing in medians.items():
        print(f'  {name:<44}{timing.seconds:9.3f} s{timing.cpu_seconds:8.2f} s CPU{timing.megabytes:7.0f} MB',
              flush=True)
    return medians


def compare(timings: Mapping[str, Timing], ours: str, peer: str, goal: float) -> None:
    ratio = timings[peer].seconds / timings[ours].seconds
    print(f'{ours}: {ratio:.1f} times as fast as {peer} (goal {goal:g}{"" if ratio >= goal else ", missed"})',
          flush=True)


def growth(job: str, usual: Command, larger: Command) -> None:
    """Prints how CPU time and memory grow from a job to one ten times its size."""
    small, large = measure(usual), measure(larger)
    # Sorting and caches cost a little more than the job grows, and the shortest times scatter.
    too_fast = large.cpu_seconds > 15 * (small.cpu_seconds + 0.01) or large.megabytes > 11 * small.megabytes
    print(f'  {job:<52}{small.cpu_seconds:7.3f} ->{large.cpu_seconds:7.3f} s CPU'
          f'{small.megabytes:6.0f} ->{large.megabytes:5.0f} MB{"  grows faster than the job" * too_fast}',
          flush=True)


def tenfold(job: str, size: int, command: Callable[[int], Command]) -> None:
    growth(job, command(size), command(10 * size))


def rows_of(*arguments: object) -> list[dict[str, str]]:
    """The table that peakline prints."""
    done = subprocess.run([str(PEAKLINE), *map(str, arguments)], capture_output=True, text=True, check=True)
    return list(csv.DictReader(io.StringIO(done.stdout), delimiter='\t'))


def score(scorer: str, *arguments: object) -> Any:
    """The figures of one of the scorers that come with the reference data."""
    command = [sys.executable, SHARED / 'tools' / scorer, *arguments]
    return json.loads(subprocess.check_output([str(word) for word in command]))


def unpack(source: Path, folder: Path) -> Path:
    path = folder / source.stem
    path.write_bytes(gzip.decompress(source.read_bytes()))
    return path


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix='peakline-bench-') as folder:
        yield Path(folder)


def speed_file(folder: Path, copies: int = 600) -> Path:
    """An Orbitrap run of three scans, repeated. 600 copies are 135 MB."""
    path = folder / f'speed{copies}.mzML'
    subprocess.run([sys.executable, SHARED / 'tools' / 'tile_mzml.py', DATA / 'spectra' / 'orbitrap.mzML',
                    path, str(copies)], check=True)
    return path
