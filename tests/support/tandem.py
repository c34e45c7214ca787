"""Proteins and tandem spectra for the tests of identification, made without the program's chemistry."""
import random
import re

from . import Case, table

MASS = dict(G=57.021464, A=71.037114, S=87.032028, P=97.052764, V=99.068414, T=101.047679, C=103.009185,
            L=113.084064, I=113.084064, N=114.042927, D=115.026943, Q=128.058578, K=128.094963,
            E=129.042593, M=131.040485, H=137.058912, F=147.068414, R=156.101111, Y=163.063329, W=186.079313)
MODS = dict(Oxidation=15.994915, Carbamidomethyl=57.021464, Acetyl=42.010565, Phospho=79.966331)
WATER, AMMONIA, PROTON, HYDROGEN = 18.010565, 17.026549, 1.007276, 1.007825


def random_fasta(count, seed=1):
    draw = random.Random(seed)
    return ''.join(f'>sp|P{i}|TEST{i} protein {i}\n{"".join(draw.choices([*MASS, *"AGLSKRE"], k=300))}\n'
                   for i in range(count))


def residue_masses(peptide):
    masses, pending = [], 0
    for letter, tag in re.findall(r'([A-Z])|\[([^]]*)\]', peptide):
        if letter:
            masses.append(MASS[letter] + pending)
            pending = 0
        elif masses:
            masses[-1] += MODS.get(tag) or float(tag)
        else:
            pending = MODS.get(tag) or float(tag)
    return masses


def fragments(peptide, electrons=False, sign=1):
    masses = residue_masses(peptide)
    front, back = (AMMONIA, WATER - AMMONIA + HYDROGEN) if electrons else (0, WATER)
    return sorted(mass + sign * PROTON for bond in range(1, len(masses))
                  for mass in (sum(masses[:bond]) + front, sum(masses[bond:]) + back))


def mgf(peptide, charge=2, stated=True, shift=0, electrons=False, peaks=None, time=60):
    sign = 1 if charge > 0 else -1
    mz = (sum(residue_masses(peptide)) + WATER + shift) / abs(charge) + sign * PROTON
    peaks = peaks or [(mz, 100 + i * 37 % 50) for i, mz in enumerate(fragments(peptide, electrons, sign))]
    return (f'BEGIN IONS\nPEPMASS={mz:.5f}\nRTINSECONDS={time}\n'
            + (f'CHARGE={abs(charge)}{"+" if sign > 0 else "-"}\n' if stated else '')
            + ''.join(f'{mz:.4f} {height:.2f}\n' for mz, height in peaks) + 'END IONS\n')


def confident(rows):
    return [row for row in rows if row['decoy'] == '0' and float(row['q_value']) <= 0.01]


class TandemCase(Case):
    def simulate(self, spectra, proteins, *options):
        """Writes proteins.fasta, run.mzML and truth.tsv."""
        self.write('proteins.fasta', random_fasta(proteins))
        self.peakline('simulate', '--tandem', '--fasta', 'proteins.fasta', '--spectra', spectra,
                      '-o', 'run.mzML', '--truth', 'truth.tsv', *options)

    def search(self, *options, run='run.mzML', **keywords):
        return self.rows('search', run, '--fasta', 'proteins.fasta', *options, **keywords)

    def judge(self, rows):
        """The share of the findable spectra that are confidently right, and the true error rate."""
        truth = table((self.folder / 'truth.tsv').read_text())
        peptides = [row['peptide'].replace('I', 'L') for row in truth]
        accepted = confident(rows)
        right = sum(row['peptide'].replace('I', 'L') == peptides[int(row['spectrum'])] for row in accepted)
        return right / sum(row['foreign'] == '0' for row in truth), 1 - right / len(accepted)
