"""The isotope models on real spectra of molecules with known formulas."""
import support
from support import DATA

OTHERS = DATA / 'other_analytes'


def within(rows, column, low, high):
    return [row for row in rows if low < float(row[column]) < high and row['spectrum'] == '0']


class RealMolecules(support.Case):
    def deisotope(self, name, *options):
        done = self.peakline('deisotope', OTHERS / name, *options)
        self.assertNotIn('warning', done.stderr)
        return support.table(done.stdout)

    def test_chloride_clusters(self):
        rows = self.deisotope('ionic_liquid.txt.gz', '--model', 'organic')
        for mz, chlorine in (717.4627, '3'), (905.5707, '4'), (1093.6788, '5'):
            row, = within(rows, 'mz', mz - 1, mz + 10)
            self.assertAlmostEqual(float(row['mz']), mz, delta=5e-6 * mz)
            self.assertEqual((row['charge'], row['chlorine'], row['bromine']), ('1', chlorine, '0'))

    def test_electron_ionisation(self):
        rows = self.deisotope('ethylbenzene.txt.gz', '--model', 'organic')
        for row, mz in zip(rows, (91.0542, 92.0621, 106.0777), strict=True):
            self.assertAlmostEqual(float(row['mz']), mz, delta=0.0005)

    def test_rna_whose_isotopes_are_displaced(self):
        rows = within(self.deisotope('rna_guacug.mzML', '--model', 'rna'), 'mass', 1872, 1879)
        self.assertEqual(sorted(row['charge'] for row in rows), list('2345'))
        for row in rows:
            self.assertAlmostEqual(float(row['mass']), 1874.2835, delta=0.01)

    def test_polyethylene_glycol(self):
        rows = self.deisotope('peg3000.txt.gz', '--model', 'C2H4O', '--adduct', 'Na')
        row, = within(rows, 'mz', 1070.9, 1071)
        self.assertAlmostEqual(float(row['mass']), 3143.872, delta=0.005)

    def test_glycans(self):
        """The spots are 300 to 450 ppm low."""
        for spot in 'A1', 'A2', 'A4':
            rows = self.deisotope(f'glycans/{spot}.xy.gz', '--model', 'glycan', '--adduct', 'Na')
            for mz in map(float, (OTHERS / 'glycan_anchors.tsv').read_text().split()[1:]):
                self.assertEqual(len(within(rows, 'mz', mz * (1 - 520e-6), mz * (1 - 280e-6))), 1, (spot, mz))

    def test_only_misfits_are_warned_of(self):
        for name, model in ('rna_guacug.mzML', 'rna'), ('ionic_liquid.txt.gz', 'organic'):
            self.assertIn(f'--model {model} fits', self.peakline('deisotope', OTHERS / name).stderr)
        for path in (*DATA.glob('spectra/*.mzML'), *DATA.glob('labelled/*.mzML.gz'),
                     *DATA.glob('intact/*.mzML*')):
            self.assertNotIn('fits them', self.peakline('deisotope', path, '--ms-level', 1).stderr, path)


if __name__ == '__main__':
    support.main(shared=True)
