"""Labelled runs of known proteins and ratios, with their tandem spectra, from theory alone."""
import random
import re

from .acquisition import isolation
from .labels import KITS, centroids, survey_peaks
from .spectra import mzml, precursor
from .tandem import PROTON, WATER, fragments, random_fasta, residue_masses

FASTA = random_fasta(24)
TRYPTIC = [(number, peptide) for number, protein in enumerate(FASTA.split('\n')[1::2])
           for peptide in re.split(r'(?<=[KR])(?!P)', protein)[1:-1] if 8 <= len(peptide) <= 18]
PEPTIDES = [one for number in range(24) for one in [one for one in TRYPTIC if one[0] == number
                                                    and 'C' not in one[1]][:6]]
SILAC = [{}, {'K': 8.014199, 'R': 10.008269}]
TAGS = {'tmt6': 229.162932, 'tmt16': 304.207146, 'itraq4': 144.102063, 'itraq8': 304.205360}


def tagged(peptide, masses):
    """`masses` by residue, with ^ and $ for the termini."""
    return ''.join(letter.strip('^$') + (f'[{masses[letter]}]' if letter in masses else '')
                   for letter in f'^{peptide}$')


def mz_of(peptide):
    return (sum(residue_masses(peptide)) + WATER) / 2 + PROTON


def fold(protein):
    return {0: 4, 1: 0.25}.get(protein % 6, 1)


def tandem(peptide, time, draw, extra=()):
    peaks = [(mz * (1 + draw.gauss(0, 2e-6)), draw.uniform(500, 5000)) for mz in fragments(peptide)]
    peaks += [(draw.uniform(150, 1400), draw.uniform(50, 400)) for _ in range(30)]
    return centroids([*peaks, *extra], level=2, time=time,
                     precursor=isolation(mz_of(peptide) * (1 + draw.gauss(0, 1e-6)), 1.4, 2))


def multiplexed_run(labels, amounts=lambda protein: (1, fold(protein)), seed=1, peptides=PEPTIDES,
                    fragmented=lambda i: True, late=0, delays=(0, 0, 0)):
    """The first or the last form of a peptide is fragmented, by turns."""
    draw, apexes = random.Random(seed), random.Random(0)
    ions, spectra = [], []
    for i, (protein, peptide) in enumerate(peptides):
        apex, amount = apexes.uniform(25, 260) + late, 10 ** apexes.uniform(5.3, 6) * draw.uniform(0.7, 1.4)
        forms = [tagged(peptide, masses) for masses in labels]
        ions += [(mz_of(form), 2, apex + delay, amount * share, peptide)
                 for form, share, delay in zip(forms, amounts(protein), delays)]
        if fragmented(i):
            spectra.append((apex, tandem(forms[-(i % 2)], apex, draw)))
    spectra += [(time, centroids(survey_peaks(ions, time, draw), time=time)) for time in range(300)]
    return mzml([make for _, make in sorted(spectra, key=lambda pair: pair[0])])


def isobaric_run(amounts, seed=1, impure=lambda i: False, kit='tmt6', in_ms3=False, peptides=PEPTIDES):
    """An impure precursor has a stronger neighbour, whose reporters are all alike. In MS3 it shows as SPS
    ions that are not the peptide's."""
    draw, spectra = random.Random(seed), []
    for i, (protein, peptide) in enumerate(peptides):
        form, height = tagged(peptide, {'^': TAGS[kit], 'K': TAGS[kit]}), 10 ** draw.uniform(3, 5)
        survey = [(mz_of(form), 1e5), (mz_of(form) + 0.5017, 8e4), (300, 10), (300.02, 10)]
        survey += [(mz_of(form) + 0.25, 6e5)] * (impure(i) and not in_ms3)
        reporters = [(mz, height * (amount + 9 * impure(i)))
                     for mz, amount in zip(KITS[kit].values(), amounts(protein))]
        spectra += [centroids(survey, time=3 * i), tandem(form, 3 * i + 1, draw, [] if in_ms3 else reporters)]
        if in_ms3:
            selected = ''.join(re.sub('</?precursorList[^>]*>', '',
                                      precursor(mz + 2.5 * impure(i), of=f'scan={len(spectra)}'))
                               for mz in fragments(form)[4:10])
            spectra.append(centroids(reporters, level=3, time=3 * i + 1.5,
                                     precursor=f'<precursorList count="6">{selected}</precursorList>'))
        spectra.append(centroids(survey, time=3 * i + 2))
    return mzml(spectra)
