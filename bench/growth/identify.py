"""How identification and the chemistry commands grow, on usual inputs and on their worst cases."""
import random
import subprocess
from collections.abc import Iterable
from pathlib import Path

from harness import PEAKLINE, Command, scratch, tenfold

RESIDUES = 'ACDEFGHIKLMNPQRSTVWYAGLSKRE'
TITIN = 35_000
PEPTIDE, PEPTIDE_MZ = 'GGGGGGGGGK', 330.6530


def chain(length: int, seed: int = 1) -> str:
    return ''.join(random.Random(seed).choices(RESIDUES, k=length))


def peakline(*arguments: object) -> Command:
    return [PEAKLINE, *arguments, '--threads', 1, '--quiet']


class Inputs:
    """Each method writes a file and gives its path."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.count = 0

    def path(self, extension: str) -> Path:
        self.count += 1
        return self.folder / f'{self.count}.{extension}'

    def text(self, extension: str, parts: Iterable[str]) -> Path:
        path = self.path(extension)
        path.write_text(''.join(parts))
        return path

    def made_by(self, extension: str, *arguments: object) -> Path:
        path = self.path(extension)
        subprocess.run([str(word) for word in peakline(*arguments, '-o', path)], check=True)
        return path

    def fasta(self, sequences: Iterable[str]) -> Path:
        return self.text('fasta', (f'>P{i}\n{sequence}\n' for i, sequence in enumerate(sequences)))

    def proteome(self, count: int) -> Path:
        return self.fasta(chain(400, seed) for seed in range(count))

    def run(self, fasta: Path, spectra: int) -> Path:
        return self.made_by('mgf', 'simulate', '--tandem', '--fasta', fasta, '--spectra', spectra)

    def spectrum(self, peaks: int, copies: int = 1) -> Path:
        """Its peaks are evenly spaced and equally high, so that none stands out among its neighbours."""
        lines = ''.join(f'{100 + 500 * i / peaks:.5f} 10\n' for i in range(peaks))
        return self.text('mgf', [f'BEGIN IONS\nPEPMASS={PEPTIDE_MZ}\nCHARGE=2+\n{lines}END IONS\n'] * copies)

    def masses(self, spots: int, peaks: int) -> Path:
        draw = random.Random(1)
        return self.text('tsv', ['spot\tmz\n', *(f'{spot}\t{draw.uniform(700, 4000):.4f}\n'
                                                 for spot in range(spots) for _ in range(peaks))])

    def matches(self, count: int, proteins: int = 1) -> Path:
        rows = (f'{i}\t{chain(12, i)}\t2\t600\t{i % 99}\t0\t'
                f'{";".join(f"P{i + k}" for k in range(proteins))}\n' for i in range(count))
        return self.text('tsv', ['spectrum\tpeptide\tcharge\tmz\tscore\tq_value\tproteins\n', *rows])

    def mass_shifts(self, count: int) -> Path:
        """As from an open search: each peptide has a modification of its own."""
        return self.text('tsv', ['peptide\n', *(f'PEPT[+{1 + i / 100}]IDEK\n' for i in range(count))])

    def mascot(self, proteins: int) -> Path:
        peptides = ''.join(f'<peptide query="{query}"><pep_score>50</pep_score><pep_seq>{chain(9, query)}'
                           '</pep_seq></peptide>' for query in (1, 2, 3))
        return self.text('xml', ['<mascot_search_results><hits><hit>',
                                 *(f'<protein accession="{i}">{peptides}</protein>' for i in range(proteins)),
                                 '</hit></hits></mascot_search_results>'])

    def xtandem(self, proteins: int) -> Path:
        peptide = f'<peptide><domain start="1" hyperscore="9" seq="{PEPTIDE}"/></peptide>'
        return self.text('xml', ['<bioml><group z="2" mh="660.3">',
                                 *(f'<protein label="P{i}">{peptide}</protein>' for i in range(proteins)),
                                 '</group></bioml>'])

    def times(self, count: int) -> Path:
        draw = random.Random(1)
        peptides = (chain(draw.randint(7, 25), seed) for seed in range(count))
        return self.text('tsv', ['peptide\trt\n', *(
            f'{peptide}\t{sum(ord(letter) % 7 for letter in peptide) ** 0.7 * 100 + draw.gauss(0, 60):.1f}\n'
            for peptide in peptides)])


def tandem(make: Inputs) -> None:
    def search(run: Path, fasta: Path, *options: object) -> Command:
        return peakline('search', run, '--fasta', fasta, '--representation', 'centroid', *options)

    fasta = make.proteome(500)
    run, one = make.run(fasta, 500), make.spectrum(50)
    tenfold('search: spectra', 1000, lambda n: search(make.run(fasta, n), fasta))
    tenfold('search: proteins', 1000, lambda n: search(run, make.proteome(n)))
    tenfold('search: proteins, with short peptides', 1000,
            lambda n: search(run, make.proteome(n), '--length', '2:', '--top', 5))
    tenfold('search: one long protein, unspecific', TITIN,
            lambda n: search(run, make.fasta([chain(n)]), '--enzyme', 'unspecific', '--length', '8:15'))
    tenfold('search: one repeated residue', TITIN,
            lambda n: search(one, make.fasta(['G' * n + 'K']), '--enzyme', 'unspecific', '--precursor-tol',
                             '50Da'))
    tenfold('search: one repeated peptide', TITIN, lambda n: search(one, make.fasta([PEPTIDE * n])))
    tenfold('search: a match in all of the identical proteins', 20_000,
            lambda n: search(one, make.fasta([PEPTIDE] * n), '--to', 'mzid'))
    tenfold('search: many variable modifications', 20,
            lambda n: search(run, make.proteome(n), '--max-variable-mods', 3, '--variable-mods',
                             'Oxidation, Phospho, Deamidated, Methyl, Acetyl, Gln->pyro-Glu'))
    tenfold('search: a spectrum that is all peaks', 100_000,
            lambda n: search(make.spectrum(n), fasta))
    tenfold('search: a wide precursor tolerance', 10,
            lambda n: search(run, fasta, '--precursor-tol', f'{n}Da'))
    tenfold('search: identical spectra', 2000,
            lambda n: search(make.spectrum(50, n), make.fasta([PEPTIDE])))


def filters(make: Inputs) -> None:
    tenfold('idfilter: matches', 10_000, lambda n: peakline('idfilter', make.matches(n), '--to', 'mzid'))
    for extension in ('tsv', 'mzid', 'pepXML', 'idXML'):
        tenfold(f'idfilter: proteins of one match, {extension}', 10_000, lambda n: peakline(
            'idfilter', make.made_by(extension, 'convert', make.matches(1, n)), '--to', extension))
    tenfold('idfilter: proteins of one hit, Mascot', 3000,
            lambda n: peakline('idfilter', make.mascot(n), '--rank', 1))
    tenfold('idfilter: proteins of one match, X!Tandem', 3000,
            lambda n: peakline('idfilter', make.xtandem(n), '--rank', 1))
    tenfold('idfilter: all modifications differ, mzTab', 5000,
            lambda n: peakline('idfilter', make.mass_shifts(n), '--rank', 1, '--to', 'mzTab'))


def fingerprints(make: Inputs) -> None:
    fasta, one = make.proteome(1000), make.masses(1, 100)
    tenfold('fingerprint: lists', 50,
            lambda n: peakline('fingerprint', make.masses(n, 100), '--fasta', fasta))
    tenfold('fingerprint: proteins', 1000,
            lambda n: peakline('fingerprint', one, '--fasta', make.proteome(n)))
    tenfold('fingerprint: identical proteins', 1000,
            lambda n: peakline('fingerprint', one, '--fasta', make.fasta([chain(400)] * n)))
    tenfold('fingerprint: one long protein', TITIN,
            lambda n: peakline('fingerprint', one, '--fasta', make.fasta([chain(n)])))
    tenfold('fingerprint: a list that is all peaks', 1000,
            lambda n: peakline('fingerprint', make.masses(1, n), '--fasta', fasta, '--tol', '2ppm'))


def retention(make: Inputs) -> None:
    tenfold('rt-train: peptides', 300, lambda n: peakline('rt-train', make.times(n)))
    tenfold('rt-train: many peptides', 5000, lambda n: peakline('rt-train', make.times(n)))
    model = make.made_by('model', 'rt-train', make.times(300))
    tenfold('rt-predict: peptides', 5000, lambda n: peakline('rt-predict', make.times(n), '--model', model))


def chemistry(make: Inputs) -> None:
    tenfold('digest: proteins', 500, lambda n: peakline('digest', make.proteome(n)))
    tenfold('digest: one long protein', TITIN, lambda n: peakline('digest', make.fasta([chain(n)])))
    tenfold('digest: one repeated residue', TITIN, lambda n: peakline('digest', make.fasta(['K' * n])))
    tenfold('isotopes: formula', 5000,
            lambda n: peakline('isotopes', f'C{n}H{n}N{n // 4}O{n // 3}S{n // 99}'))
    tenfold('isotopes: sequence', 1000, lambda n: peakline('isotopes', chain(n)))
    tenfold('isotopes: mass', 17_000, lambda n: peakline('isotopes', n))


def main() -> None:
    with scratch() as folder:
        for cases in (tandem, filters, fingerprints, retention, chemistry):
            cases(Inputs(folder))


if __name__ == '__main__':
    main()
