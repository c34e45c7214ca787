"""The survey scans of BSA1, read and deisotoped one by one from Python, against the program on one thread."""
import statistics
import subprocess
import sys

from harness import DATA, PEAKLINE, RUNS, measure, scratch, unpack

GOAL = 1.2
LOOP = '''
import sys, time, peakline
start = time.perf_counter()
for spectrum in peakline.read(sys.argv[1]):
    if spectrum.ms_level == 1:
        peakline.deisotope(spectrum.mz, spectrum.intensity)['mz']
print(time.perf_counter() - start)
'''


def main() -> None:
    with scratch() as folder:
        run = unpack(DATA / 'lcms' / 'BSA1.mzML.gz', folder)
        program, python = [], []
        for _ in range(3 * RUNS):
            program.append(measure([PEAKLINE, 'deisotope', run, '--ms-level', 1, '--threads', 1,
                                    '-o', folder / 'ions.tsv']).seconds)
            python.append(float(subprocess.check_output([sys.executable, '-W', 'ignore', '-c', LOOP, run],
                                                        cwd=PEAKLINE.parent / 'bindings' / 'python')))
    ratio = statistics.median(python) / statistics.median(program)
    print(f'the program {statistics.median(program):.3f} s; Python, after its imports, '
          f'{statistics.median(python):.3f} s: {ratio:.2f} times (goal {GOAL}{", missed" * (ratio > GOAL)})')


if __name__ == '__main__':
    main()
