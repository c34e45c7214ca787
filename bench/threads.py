"""One thread against two, for each command that has enough work to share."""
from harness import DATA, PEAKLINE, Command, race, scratch, speed_file, unpack


def main() -> None:
    with scratch() as folder:
        run, table, spectra = speed_file(folder), folder / 'out.tsv', folder / 'out.mzML'
        lcms = unpack(DATA / 'lcms' / 'BSA1.mzML.gz', folder)
        fasta = unpack(DATA / 'proteins' / 'standards_and_sorangium.fasta.gz', folder)
        plate = DATA / 'plate' / 'plate.tsv'
        jobs: list[Command] = [
            ['info', run],
            ['convert', run, '--compression', 'none', '-o', spectra],
            ['filter', run, '--mz', '400:800', '-o', spectra],
            *([step, run, '--compression', 'none', '-o', spectra] for step in ('smooth', 'baseline', 'pick')),
            ['deisotope', run, '--ms-level', 1, '-o', table],
            ['calibrate', plate, '-o', table],
            ['fingerprint', plate, '--fasta', fasta, '-o', table],
            ['search', lcms, '--fasta', fasta, '-o', table],
            ['features', lcms, '-o', table],
        ]
        for job in jobs:
            one, two = race({f'{job[0]}, {name}': [PEAKLINE, *job, '--threads', count]
                             for count, name in ((1, 'one thread'), (2, 'two threads'))}).values()
            print(f'{job[0]}: two threads are {one.seconds / two.seconds:.2f} times as fast', flush=True)


if __name__ == '__main__':
    main()
