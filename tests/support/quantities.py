"""A small simulated experiment for the tests of `quantify`, with a blank and a broken run."""
import support
from support.experiment import SMALL, random_proteins


class Case(support.Case):
    def simulate(self, folder='runs', proteins='proteins.fasta', seed=1, replicates=2):
        """The runs A1, A2, ... B1, ..., and each protein's true ratio of B to A."""
        self.write(proteins, random_proteins(30, seed).replace('>P', f'>S{seed}P'))
        self.peakline('simulate', '--experiment', folder, '--fasta', proteins, *SMALL, '--seed', seed,
                      '--replicates', replicates, '--absent', 0, '--truth', 'truth.tsv')
        return {row['protein']: float(row['ratio']) for row in self.table('truth.tsv') if row['protein']}

    def add_bad_runs(self):
        self.peakline('simulate', '--instrument', 'orbitrap', *SMALL, '--ions', 2, '-o', 'runs/blank.mzML')
        self.write('runs/broken.mzML', (self.folder / 'runs/A1.mzML').read_bytes()[:50000])

    def table(self, name):
        return support.table((self.folder / name).read_text())
