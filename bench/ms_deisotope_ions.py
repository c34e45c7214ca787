"""Runs ms_deisotope on a table of points, in its own environment: POINTS.tsv IONS.tsv.

Prints the CPU seconds of the picking and deconvolution alone, without those of reading and writing.
"""
import csv
import itertools
import sys
import time
from importlib import import_module

# It has no type annotations, and is not there when the types are checked.
deisotope, picker, numpy = (import_module(name) for name in ('ms_deisotope', 'ms_peak_picker', 'numpy'))


def ions_of(mz: list[float], intensity: list[float]) -> list[tuple[float, int]]:
    is_profile = intensity.count(0) > len(intensity) / 20
    peaks = picker.pick_peaks(numpy.array(mz), numpy.array(intensity),
                              peak_mode='profile' if is_profile else 'centroid')
    found = deisotope.deconvolute_peaks(peaks, averagine=deisotope.peptide, charge_range=(1, 6),
                                        error_tolerance=10e-6,
                                        scorer=deisotope.PenalizedMSDeconVFitter(20, 2))
    # An isotope that was not found has an intensity of 1.
    return [(ion.mz, ion.charge) for ion in found.peak_set
            if sum(peak.intensity > 1 for peak in ion.envelope) > 1]


def main(points_path: str, ions_path: str) -> None:
    seconds = 0.0
    with open(points_path, newline='') as points, open(ions_path, 'w') as ions:
        ions.write('spectrum\tmz\tcharge\n')
        rows = csv.DictReader(points, delimiter='\t')
        for scan, (_, group) in enumerate(itertools.groupby(rows, lambda row: row['spectrum'])):
            pairs = [(float(row['mz']), float(row['intensity'])) for row in group]
            start = time.process_time()
            found = ions_of([mz for mz, _ in pairs], [intensity for _, intensity in pairs])
            seconds += time.process_time() - start
            ions.writelines(f'{scan}\t{mz:.6f}\t{charge}\n' for mz, charge in found)
    print(seconds)


if __name__ == '__main__':
    main(*sys.argv[1:])
