"""deconvolve at its defaults on real spectra whose molecules are known."""
import random

import support
from support import DATA


class KnownAnswers(support.Case):
    def strongest(self, path, *options):
        rows = self.rows('deconvolve', DATA / path, *options)
        return sorted(rows, key=lambda row: -float(row['intensity']))

    def find(self, rows, mass, tolerance, column='average_mass'):
        found = [row for row in rows if abs(float(row[column]) - mass) < tolerance]
        self.assertEqual(len(found), 1, [row[column] for row in rows[:10]])
        return found[0]

    def test_each_is_among_the_three_strongest(self):
        for path, mass, tolerance, column, *options in (
                ('intact/growth_hormone.mzML', 22111.04, 0.25, 'mass'),
                ('intact/yeast_13k.mzML', 13157.564, 0.1, 'mass', '--ms-level', 1),
                ('intact/bsa_native.txt.gz', 66430, 10, 'average_mass'),
                ('intact/calmodulin.jdx.gz', 16985.6, 2, 'average_mass'),
                ('formats/text/groel.txt', 801000, 400, 'average_mass'),
                ('other_analytes/rna_guacug.mzML', 1874.2835, 0.02, 'mass', '--model=rna', '--ms-level=1'),
                ('other_analytes/peg3000.txt.gz', 3143.872, 0.01, 'mass', '--model=C2H4O', '--adduct=Na')):
            with self.subTest(path):
                self.find(self.strongest(path, *options)[:3], mass, tolerance, column)

    def test_growth_hormone_stands_alone_beside_its_adducts(self):
        self.peakline('convert', DATA / 'intact/growth_hormone.mzML', '-o', 'unflagged.tsv')
        for path in 'intact/growth_hormone.mzML', self.folder / 'unflagged.tsv':
            rows = self.strongest(path)
            self.find(rows, 22111.04, 5, 'mass')
            for count, form in (1, 'M+Na'), (2, 'M+2Na'), (3, 'M+3Na'):
                self.assertEqual(self.find(rows, 22111.04 + 21.982 * count, 0.25, 'mass')['form'], form)

    def test_albumin_has_its_dimer(self):
        rows = self.strongest('intact/bsa_native.txt.gz')
        self.assertEqual(self.find(rows, 132860, 20)['form'], '2M')
        self.assertNotRegex(' '.join(row['form'] for row in rows), 'P[CEG]')
        ions = self.rows('deisotope', DATA / 'intact/bsa_native.txt.gz')
        self.assertNotIn('1', {ion['charge'] for ion in ions})
        self.assertIn('0', {ion['charge'] for ion in ions})

    def test_nanodiscs(self):
        rows = self.strongest('intact/nanodiscs.txt.gz')
        for row in rows[:10]:
            lipids = (float(row['average_mass']) - float(rows[0]['average_mass'])) / 760.08
            self.assertAlmostEqual(lipids, round(lipids), delta=0.02)
            self.assertAlmostEqual(float(row['average_mass']), 132000, delta=6000)
        for row in rows + self.rows('deisotope', DATA / 'intact/nanodiscs.txt.gz'):
            self.assertLess(float(row['mass']), 300000)

    def test_picked_peaks_give_the_same_molecules(self):
        for path, mass in ('intact/nanodiscs.txt.gz', 132490), ('formats/text/groel.txt', 801000):
            self.peakline('pick', DATA / path, '-o', 'picked.mzML')
            self.find(self.strongest(self.folder / 'picked.mzML')[:6], mass, 30)

    def test_the_wrong_model_is_named(self):
        done = self.peakline('deconvolve', DATA / 'other_analytes/rna_guacug.mzML')
        self.assertRegex(done.stderr, 'warning: .*rna')

    def test_crowded_proteoforms_have_twenty_charges(self):
        rows = self.strongest('intact/crowded_topdown.mzML.gz', '--ms-level', 1)
        self.assertIn('20', self.find(rows, 20 * (765.9 - 1.007), 3)['charges'].split(';'))

    def test_seldi_lists_each_protein_once(self):
        rows = self.strongest('spectra/protein_standard_seldi.tsv')
        for mass in 7034, 12230, 16951, 29023, 46671, 66433:
            self.find(rows, mass, 0.004 * mass)
            self.assertFalse([row for row in rows if abs(2 * float(row['average_mass']) / mass - 1) < 0.004])

    def test_noise_and_scrambled_spectra_have_no_molecule(self):
        for name in 'noise_ft.tsv.gz', 'noise_counts.tsv.gz':
            self.assertEqual(self.rows('deconvolve', support.SHARED / 'faults' / name), [])
        generator = random.Random(1)
        for path, block in (('intact/bsa_native.txt.gz', 40), ('intact/nanodiscs.txt.gz', 25),
                            ('intact/calmodulin.jdx.gz', 60), ('formats/text/groel.txt', 20),
                            ('intact/growth_hormone.mzML', 1)):
            points = self.rows('convert', DATA / path, '--to', 'tsv')
            blocks = [points[i:i + block] for i in range(0, len(points), block)]
            generator.shuffle(blocks)
            heights = [point['intensity'] for part in blocks for point in part]
            jitter = 3 if block == 1 else 0
            self.write('in.tsv', ''.join(f'{float(point["mz"]) + generator.uniform(0, jitter)}\t{height}\n'
                                         for point, height in zip(points, heights)))
            with self.subTest(path):
                self.assertEqual(self.rows('deconvolve', 'in.tsv'), [])


if __name__ == '__main__':
    support.main(shared=True)
