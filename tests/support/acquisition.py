"""Runs with known peptides and known errors of m/z, made without the program's chemistry."""
import math
import random
import re

from .spectra import precursor, spectrum, term
from .tandem import PROTON, WATER, fragments, random_fasta, residue_masses

PROTEINS = random_fasta(60)
PEPTIDES = [peptide for protein in PROTEINS.split('\n')[1::2]
            for peptide in re.split(r'(?<=[KR])(?!P)', protein)[1:-1]
            if 8 <= len(peptide) <= 20 and 'C' not in peptide]
ISOTOPE = 1.003355


def mz_of(peptide, charge=2):
    return (sum(residue_masses(peptide)) + WATER) / charge + PROTON


def isolation(target, width, charge=None, mz=None):
    window = term(1000827, target) + term(1000828, width / 2) + term(1000829, width / 2)
    return precursor(mz or target, charge).replace(
        '<selectedIonList', f'<isolationWindow>{window}</isolationWindow><selectedIonList')


class Analyser:
    """`error` gives the systematic error in ppm from time and m/z. The scatter is in ppm, and in Da."""

    def __init__(self, ppm=0, daltons=0, error=lambda time, mz: 0, seed=1):
        self.ppm, self.daltons, self.error, self.draw = ppm, daltons, error, random.Random(seed)

    def measure(self, mz, time):
        ppm = self.draw.gauss(self.error(time, mz), self.ppm)
        return mz * (1 + 1e-6 * ppm) + self.draw.gauss(0, self.daltons)

    def fragments(self, peptides, time):
        peaks = [(self.measure(mz, time), self.draw.uniform(50, 500))
                 for peptide in peptides for mz in fragments(peptide) if self.draw.random() < 0.8]
        peaks += [(self.draw.uniform(150, 1400), self.draw.uniform(10, 80)) for _ in range(40)]
        return tuple(zip(*sorted(peaks)))

    def survey(self, ions, time, heights=(1e5,), **keywords):
        """`ions` are pairs of m/z and charge."""
        peaks = [(self.measure(mz + k * ISOTOPE / charge, time),
                  height * (mz * charge / 1800) ** k / math.factorial(k))
                 for (mz, charge), height in zip(ions, heights) for k in range(5)]
        peaks += [(self.draw.uniform(300, 1400), self.draw.uniform(100, 300)) for _ in range(50)]
        return spectrum(*zip(*sorted(peaks)), time=time, params=term(1000127), **keywords)

    def tandem(self, peptides, time, selected, **keywords):
        return spectrum(*self.fragments(peptides, time), level=2, time=time, params=term(1000127),
                        precursor=selected, **keywords)


def bare_mgf(peptides, precursors, of_fragments):
    """Nothing but the precursors' m/z and the peaks."""
    return ''.join(f'BEGIN IONS\nPEPMASS={precursors.measure(mz_of(peptide), time):.5f}\n'
                   + ''.join(f'{mz:.4f} {height:.0f}\n'
                             for mz, height in zip(*of_fragments.fragments([peptide], time)))
                   + 'END IONS\n' for time, peptide in enumerate(peptides))
