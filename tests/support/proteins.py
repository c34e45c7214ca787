"""Spectra of whole molecules, drawn from their formulas without the program's help."""
import bisect
import math
import random

PROTON = 1.00727647
ELEMENTS = {'C': [(12, 0.9893), (13.00335484, 0.0107)],
            'H': [(1.00782503, 0.999885), (2.01410178, 0.000115)],
            'N': [(14.00307400, 0.99636), (15.00010890, 0.00364)],
            'O': [(15.99491462, 0.99757), (16.99913170, 0.00038), (17.99916100, 0.00205)],
            'S': [(31.97207100, 0.9499), (32.97145876, 0.0075), (33.96786690, 0.0425)]}


def combine(first, second):
    """Each pattern maps an isotope's number to its abundance, and that times its mass."""
    both = {}
    for i, (share, moment) in first.items():
        for j, (other, other_moment) in second.items():
            old = both.get(i + j, (0, 0))
            both[i + j] = old[0] + share * other, old[1] + moment * other + other_moment * share
    return {k: entry for k, entry in both.items() if entry[0] > 1e-7}


class Protein:
    def __init__(self, **atoms):
        pattern = {0: (1, 0)}
        for element, count in atoms.items():
            power = {k: (share, share * mass) for k, (mass, share) in enumerate(ELEMENTS[element])}
            while count:
                pattern = combine(pattern, power) if count & 1 else pattern
                power, count = combine(power, power), count >> 1
        self.mass = sum(ELEMENTS[element][0][0] * count for element, count in atoms.items())
        shares, moments = zip(*pattern.values())
        self.average_mass = sum(moments) / sum(shares)
        self.isotopes = [(moment / share, share) for share, moment in pattern.values() if share > 1e-4]


UBIQUITIN = Protein(C=378, H=629, N=105, O=118, S=1)
DIUBIQUITIN = Protein(C=756, H=1258, N=210, O=236, S=2)
MYOGLOBIN = Protein(C=769, H=1212, N=210, O=218, S=2)
ALBUMIN = Protein(C=2934, H=4581, N=781, O=897, S=39)
ANTIBODY = Protein(C=6560, H=10132, N=1728, O=2090, S=44)


def around(top, spread):
    """The heights of a Gaussian distribution over charge."""
    return {charge: math.exp(-((charge - top) / spread) ** 2 / 2)
            for charge in range(max(1, round(top - 3 * spread)), round(top + 3 * spread) + 1)}


class Spectrum:
    def __init__(self, low, high, resolving_power, seed=1):
        self.random, self.resolving_power = random.Random(seed), resolving_power
        step = 1 / (4 * resolving_power)
        self.mz = [low * math.exp(i * step) for i in range(int(math.log(high / low) / step))]
        self.intensity = [0.0] * len(self.mz)

    def add_peak(self, mz, height):
        sigma = mz / self.resolving_power / 2.3548
        for i in range(bisect.bisect(self.mz, mz - 4 * sigma), bisect.bisect(self.mz, mz + 4 * sigma)):
            self.intensity[i] += height * math.exp(-((self.mz[i] - mz) / sigma) ** 2 / 2)

    def add(self, protein, charges, amount, shift=0, carrier=PROTON):
        """Returns the sum of the isotope peaks' heights."""
        total = 0
        for charge, share in charges.items():
            height = amount * share * math.exp(self.random.gauss(0, 0.05))
            total += height
            for mass, abundance in protein.isotopes:
                self.add_peak((mass + shift) / charge + carrier, height * abundance)
        return total

    def points(self, noise=1):
        return [(mz, height + self.random.gauss(0, noise)) for mz, height in zip(self.mz, self.intensity)]

    def centroids(self, least):
        points, found = self.points(), []
        for (_, left), (mz, top), (after, right) in zip(points, points[1:], points[2:]):
            if top > max(left, right, least):
                found.append((mz + (after - mz) * (right - left) / (2 * (2 * top - left - right)), top))
        return found


def as_text(points):
    return ''.join(f'{mz:.5f}\t{height:.2f}\n' for mz, height in points)
