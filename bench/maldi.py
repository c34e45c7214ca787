"""From a MALDI spectrum to its peptides, beside MALDIquant."""
from harness import DATA, PEAKLINE, ROOT, compare, race, score, scratch


def main() -> None:
    points = DATA / 'spectra' / 'myoglobin_maldi.tsv'
    with scratch() as folder:
        tables = {'deisotope': folder / 'ours.tsv', 'MALDIquant': folder / 'peer.tsv'}
        timings = race({
            'deisotope': [PEAKLINE, 'deisotope', points, '--charge', 1, '-o', tables['deisotope']],
            'MALDIquant': ['Rscript', ROOT / 'bench' / 'maldiquant.R', points, tables['MALDIquant']],
            'R, only loading MALDIquant': ['Rscript', '-e', 'library(MALDIquant)']}, runs=5)
        compare(timings, 'deisotope', 'MALDIquant', 2)
        for name, table in tables.items():
            figures = score('score.py', 'digest', DATA / 'proteins' / 'myoglobin.fasta', table,
                            '--ppm', 50, '--top', 30)
            print(f'{name}: {figures["matched"]} peptides, {figures["coverage"]:.0%} of the protein')


if __name__ == '__main__':
    main()
