"""deisotope at its defaults, beside PeakPickerHiRes, which only centroids, and beside ms_deisotope."""
from harness import DATA, PEAKLINE, compare, race, scratch, speed_file
from survey_scans import PEER_PYTHON, run_ms_deisotope, survey_points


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
        survey = ['--ms-level', 1, '--threads', 2, '-o', table]
        timings = race({'deisotope': [PEAKLINE, 'deisotope', run, *survey], 'PeakPickerHiRes': [*hires, run]})
        compare(timings, 'deisotope', 'PeakPickerHiRes', 3)

        if PEER_PYTHON.exists():
            print('The survey scans of BSA1: our whole process, and the deconvolution alone of ms_deisotope')
            ours = race({'deisotope': [PEAKLINE, 'deisotope', DATA / 'lcms/BSA1.mzML.gz', *survey]})
            peer = run_ms_deisotope(survey_points('lcms/BSA1', folder), table)
            ratio = peer / ours['deisotope'].cpu_seconds
            verdict = ', missed' * (ratio < 20)
            print(f'ms_deisotope: {peer:.1f} s CPU, {ratio:.0f} times ours (goal 20{verdict})')


if __name__ == '__main__':
    main()
