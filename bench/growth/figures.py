"""How plot, report, view and simulate grow with the job, on usual inputs and on their worst."""
import random
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from harness import PEAKLINE, ROOT, Command, growth, scratch

# Starts the viewer, asks for what its first picture needs, and ends it. It is the viewer's parent, so that
# the viewer's time and memory are counted.
VISIT = '''import sys
sys.path.append(sys.argv[1])
from driving import Server
server = Server(*sys.argv[2:])
try:
    server.wait_until_read()
    for route in 'run', 'features', 'matches':
        server.get(route)
    server.get('map', rt='0:100000', mz='100:2000')
    if server.ask('files')[0]['spectra']:
        server.get('chromatogram')
        server.get('spectrum', fit='pick')
        server.get('findings', fit='pick')
finally:
    server.stop()'''


def write(path: Path, header: str, rows: list[str]) -> Path:
    path.write_text('\n'.join([header, *rows, '']))
    return path


def simulate(path: Path, *options: object) -> Path:
    subprocess.run([PEAKLINE, 'simulate', '--quiet', '-o', path, *map(str, options)], check=True)
    return path


def spectrum(folder: Path, size: int) -> Path:
    return simulate(folder / f'spectrum{size}.mzML', '--instrument', 'trap',
                    '--mz', f'400:{400 + 400 * size}', '--ions', 15 * size)


def all_peaks(folder: Path, size: int) -> Path:
    """With just enough noise between the peaks for every one to be picked."""
    shape, draw = [1, 14, 61, 100, 61, 14, 1] + [0] * 25, random.Random(3)
    return write(folder / f'comb{size}.tsv', 'mz\tintensity',
                 [f'{400 + 0.01 * i:.2f}\t{100 * shape[i % len(shape)] + draw.randrange(20)}'
                  for i in range(64_000 * size)])


def all_centroids(folder: Path, size: int) -> Path:
    return write(folder / f'sticks{size}.mgf', 'BEGIN IONS\nPEPMASS=900',
                 [*(f'{400 + 0.01 * i:.2f} 100' for i in range(40_000 * size)), 'END IONS'])


def feature_map(folder: Path, count: int, shift: int = 0) -> Path:
    draw = random.Random(1)
    ions = [(draw.uniform(400, 1600), draw.uniform(0, 5400) + shift) for _ in range(count)]
    return write(folder / f'map{count}_{shift}.tsv', 'mz\tcharge\trt\tintensity\trt_start\trt_end',
                 [f'{mz:.5f}\t2\t{rt:.2f}\t1000\t{rt - 9:.2f}\t{rt + 9:.2f}' for mz, rt in ions])


def identical_lists(folder: Path, size: int) -> Path:
    masses = sorted([842.5094, 2211.1040, *(1.000495 * mass for mass in range(900, 3000, 43))])
    return write(folder / f'plate{size}.tsv', 'spot\tmz\tintensity',
                 [f'spot{spot}\t{mz:.4f}\t100' for spot in range(200 * size) for mz in masses])


def many_scans(folder: Path, size: int) -> Path:
    return write(folder / f'scans{size}.dta2d', '#SEC\tMZ\tINT',
                 [f'{0.2 * scan:.1f}\t{mz}\t{100 + scan % 50}' for scan in range(30_000 * size)
                  for mz in (500.25, 500.75, 900.5)])


def usual_run(folder: Path, size: int) -> Path:
    return simulate(folder / f'run{size}.mzML', '--instrument', 'trap', '--centroided',
                    '--duration', 200 * size, '--ions', 100 * size)


def protein(folder: Path, size: int) -> Path:
    return write(folder / f'protein{size}.fasta', '>long',
                 [''.join(random.Random(2).choices('ACDEFGHIKLMNPQRSTVWY', k=10_000 * size))])


def identifications(folder: Path, size: int) -> Path:
    """A peptide at every fifth residue of the protein."""
    residues = protein(folder, size).read_text().split()[1]
    return write(folder / f'ids{size}.tsv', 'spectrum\tpeptide\tcharge\tproteins\tscore\tq_value',
                 [f'{i}\t{residues[i:i + 12]}\t2\tlong\t9\t0' for i in range(0, len(residues) - 12, 5)])


def grow(job: str, command: Callable[[int], Command]) -> None:
    growth(job, command(1), command(10))


def view(path: Path) -> Command:
    return [sys.executable, '-c', VISIT, ROOT / 'tests' / 'viewer', PEAKLINE, path]


def main() -> None:
    with scratch() as folder:
        plot = [PEAKLINE, 'plot', '-o', folder / 'figure.png']
        report = [PEAKLINE, 'report', '-o', folder / 'report.html']
        make = [PEAKLINE, 'simulate', '-o', folder / 'made.mzML']
        none = feature_map(folder, 1)
        grow('plot, a spectrum', lambda n: [*plot, spectrum(folder, n)])
        grow('plot, a profile that is all peaks',
             lambda n: [*plot, all_peaks(folder, n), '--fit', 'peaks', '--dpi', 72])
        grow('plot, centroids of one height', lambda n: [*plot, all_centroids(folder, n), '--fit', 'none'])
        grow('plot, a run', lambda n: [*plot, usual_run(folder, n)])
        grow('plot, very many scans', lambda n: [*plot, many_scans(folder, n), '--features', none])
        grow('plot, a huge feature map', lambda n: [*plot, feature_map(folder, 30_000 * n)])
        grow('plot, a plate of identical lists', lambda n: [*plot, identical_lists(folder, n)])
        grow('report, a spectrum', lambda n: [*report, spectrum(folder, n)])
        grow('report, two feature maps',
             lambda n: [*report, *(feature_map(folder, 10_000 * n, shift) for shift in (0, 30))])
        grow('report, a plate of identical lists', lambda n: [*report, identical_lists(folder, n)])
        grow('report, the peptides of one long protein',
             lambda n: [*report, identifications(folder, n), '--fasta', protein(folder, n)])
        grow('view, a run', lambda n: view(usual_run(folder, n)))
        grow('view, a profile that is all peaks', lambda n: view(all_peaks(folder, n)))
        grow('view, very many scans', lambda n: view(many_scans(folder, n)))
        grow('view, a huge feature map', lambda n: view(feature_map(folder, 30_000 * n)))
        grow('simulate, spectra', lambda n: [*make, '--spectra', 3 * n])
        grow('simulate, ions in a spectrum', lambda n: [*make, '--ions', 5000 * n])
        grow('simulate, a run', lambda n: [*make, '--instrument', 'trap', '--centroided',
                                           '--duration', 200 * n, '--ions', 500 * n])
        grow('simulate, the digest of one long protein',
             lambda n: [*make, '--instrument', 'trap', '--fasta', protein(folder, n), '--ions', 4000 * n])
        grow('simulate, tandem spectra',
             lambda n: [*make, '--tandem', '--protein', 'bsa', '--spectra', 1000 * n])


if __name__ == '__main__':
    main()
