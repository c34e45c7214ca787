"""deisotope beside PeakPickerHiRes, which only centroids."""
from harness import DATA, PEAKLINE, compare, race, scratch, speed_file


def main() -> None:
    with scratch() as folder:
        table, centroids = folder / 'ions.tsv', folder / 'centroids.mzML'
        hires = ['PeakPickerHiRes', '-threads', 2, '-out', centroids, '-in']
        print('One MALDI spectrum of 120,000 points, whole process')
        myoglobin = DATA / 'spectra/myoglobin_maldi.tsv'
        timings = race({'deisotope': [PEAKLINE, 'deisotope', myoglobin, '-o', table],
                        'PeakPickerHiRes': [*hires, DATA / 'truth/maldi.mzML']}, runs=9)
        compare(timings, 'deisotope', 'PeakPickerHiRes', 2)

        print('The 600 survey scans of the speed file, two threads each')
        run = speed_file(folder)
        ours = [PEAKLINE, 'deisotope', run, '--ms-level', 1, '--charge', '1:5', '-o', table]
        timings = race({'deisotope': [*ours, '--threads', 2],
                        'PeakPickerHiRes': [*hires, run]})
        compare(timings, 'deisotope', 'PeakPickerHiRes', 2)


if __name__ == '__main__':
    main()
