"""pick, smooth and baseline beside the OpenMS tools, and their memory on a file ten times the size."""
from pathlib import Path

from harness import PEAKLINE, Command, compare, measure, race, scratch, speed_file


def ours(command: str, source: Path, *options: str) -> Command:
    return [PEAKLINE, command, source, '-o', source.with_name('out.mzML'), '--compression', 'none',
            '--threads', 2, *options]


def peer(tool: str, source: Path, *options: str) -> Command:
    return [tool, '-in', source, '-out', source.with_name('out.mzML'), '-threads', 2, *options]


def main() -> None:
    with scratch() as folder:
        source = speed_file(folder)
        timings = race({
            'pick': ours('pick', source),
            'pick --optimize': ours('pick', source, '--optimize'),
            'PeakPickerWavelet': peer('PeakPickerWavelet', source, '-algorithm:peak_width', '0.02'),
            'PeakPickerHiRes': peer('PeakPickerHiRes', source),
            'smooth': ours('smooth', source),
            'smooth --method savitzky-golay': ours('smooth', source, '--method', 'savitzky-golay'),
            'NoiseFilterSGolay': peer('NoiseFilterSGolay', source),
            'baseline': ours('baseline', source),
            'BaselineFilter': peer('BaselineFilter', source),
        })
        compare(timings, 'pick', 'PeakPickerWavelet', 8)
        compare(timings, 'pick', 'PeakPickerHiRes', 8)
        compare(timings, 'smooth', 'NoiseFilterSGolay', 4)
        compare(timings, 'smooth --method savitzky-golay', 'NoiseFilterSGolay', 4)
        compare(timings, 'baseline', 'BaselineFilter', 4)
        large = speed_file(folder, 6000)
        for command in 'pick', 'smooth', 'baseline':
            timing = measure([PEAKLINE, command, large, '--to', 'mzML', '--compression', 'none',
                              '--threads', 2])
            print(f'{command}: {timings[command].megabytes:.0f} MB, and {timing.megabytes:.0f} MB '
                  'on ten times the input (goal 100)', flush=True)


if __name__ == '__main__':
    main()
