"""Runs with isobaric tags and with labelled peptides, from theory alone."""
import functools
import math
import random

from .acquisition import ISOTOPE, isolation
from .spectra import CENTROID, PROFILE, mzml, spectrum, term

# As the vendors list them.
TMT = {'126': 126.127726, '127N': 127.124761, '127C': 127.131081, '128N': 128.128116, '128C': 128.134436,
       '129N': 129.131471, '129C': 129.137790, '130N': 130.134825, '130C': 130.141145, '131N': 131.138180,
       '131C': 131.144500, '132N': 132.141535, '132C': 132.147855, '133N': 133.144890, '133C': 133.151210,
       '134N': 134.148245, '134C': 134.154565, '135N': 135.151600}
ITRAQ = {'113': 113.1073, '114': 114.1107, '115': 115.1077, '116': 116.1111, '117': 117.1144, '118': 118.1115,
         '119': 119.1148, '121': 121.1215}
KITS = {f'tmt{count}': dict(list(TMT.items())[:count]) for count in (10, 11, 16, 18)}
KITS['tmt6'] = {name[:3]: TMT[name] for name in ('126', '127N', '128C', '129N', '130C', '131N')}
KITS['itraq4'], KITS['itraq8'] = dict(list(ITRAQ.items())[1:5]), ITRAQ


def centroids(peaks, params='', **keywords):
    return spectrum(*zip(*sorted(peaks)), params=term(CENTROID) + params, **keywords)


def profile(peaks, fwhm, **keywords):
    """Gaussians, each with the zeros beside it, as an Orbitrap stores them."""
    step = fwhm / 4
    places = sorted({round(mz / step) + k for mz, _ in peaks for k in range(-12, 13)})
    heights = [sum(height * 2 ** -(2 * (place * step - mz) / fwhm) ** 2 for mz, height in peaks
                   if abs(place * step - mz) < 2.5 * fwhm) for place in places]
    return spectrum([place * step for place in places], heights, params=term(PROFILE), **keywords)


def tagged_run(kit, count=30, offset=0, scatter=2e-4, make=centroids, mix=lambda amounts: amounts):
    """The mzML text, and the amounts of the reagents in each MS2 spectrum."""
    draw = random.Random(1)
    spectra, truth = [centroids([(500, 1e5), (500.5017, 5e4), (700, 10), (700.02, 10)], time=0)], []
    for i in range(count):
        truth.append([draw.uniform(1e4, 1e5) for _ in KITS[kit]])
        peaks = [(mz + draw.gauss(offset, scatter), height)
                 for mz, height in zip(KITS[kit].values(), mix(truth[-1]))]
        peaks += [(draw.uniform(200, 900), draw.uniform(1e3, 1e5)) for _ in range(10)]
        spectra.append(make(peaks, level=2, time=i + 1, precursor=isolation(500, 2, 2)))
    return mzml(spectra), truth


def isotope_shares(mass, count=9):
    mean = mass / 1800
    return [math.exp(-mean) * mean ** k / math.factorial(k) for k in range(count)]


# The atoms of C, H, N, O and S in each residue as hexadecimal digits, and the abundances of their isotopes.
ATOMS = dict(G='23110', A='35110', S='35120', P='57110', V='59110', T='47120', C='35111', L='6b110',
             I='6b110', N='46220', D='45130', Q='58220', K='6c210', E='57130', M='59111', H='67310',
             F='99110', R='6c410', Y='99120', W='ba210')
ABUNDANCES = [(0.9893, 0.0107), (0.999885, 0.000115), (0.99636, 0.00364), (0.99757, 0.00038, 0.00205),
              (0.9499, 0.0075, 0.0425)]


@functools.cache
def peptide_shares(peptide, count=8):
    shares = [1] + [0] * (count - 1)
    for element, isotopes in enumerate(ABUNDANCES):
        for _ in range(sum(int(atoms[element], 16) for atoms in ('02010', *map(ATOMS.get, peptide)))):
            shares = [sum(share * shares[k - step] for step, share in enumerate(isotopes[:k + 1]))
                      for k in range(count)]
    return shares


def survey_peaks(ions, time, draw, fwhm=12):
    """`ions` have m/z, charge, apex, amount and maybe a peptide. Peaks within 15 ppm merge, and the
    faintest are lost."""
    peaks = [(mz + k * ISOTOPE / charge, amount * share * 2 ** -(2 * (time - apex) / fwhm) ** 2)
             for mz, charge, apex, amount, *peptide in ions if amount and abs(time - apex) < 3 * fwhm
             for k, share in enumerate(peptide_shares(*peptide) if peptide else isotope_shares(mz * charge))]
    peaks += [(draw.uniform(350, 1400), draw.uniform(200, 600)) for _ in range(60)]
    merged = []
    for mz, height in sorted(peaks):
        if merged and mz - merged[-1][0] < 15e-6 * mz:
            last, before = merged.pop()
            mz, height = (last * before + mz * height) / (before + height), before + height
        merged.append((mz, height))
    return [(mz * (1 + draw.gauss(0, 1e-6)), height * draw.gauss(1, 0.03)) for mz, height in merged
            if height > 200]


def survey_run(ions, seconds=200):
    draw = random.Random(2)
    return mzml([centroids(survey_peaks(ions, time, draw), time=time) for time in range(seconds)])
