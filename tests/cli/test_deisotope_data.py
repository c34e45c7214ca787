"""The template methods on real spectra and on simulations by others, by the shared scorer."""
import support
from support import DATA


def has_ion(rows, mz, charge, tolerance):
    return any(abs(float(row['mz']) - mz) < tolerance and int(row['charge']) == charge for row in rows)


class KnownAnswers(support.Case):
    def deisotope(self, path, *options):
        self.peakline('deisotope', DATA / path, '-o', 'ions.tsv', *options)
        return support.table((self.folder / 'ions.tsv').read_text())

    def test_simulated_scenes(self):
        for name, charge, ppm, f1, error in (
                ('maldi.mzML', '1:1', 30, 0.93, 1.5), ('overlaps.tsv', '1:4', 30, 0.92, 1.2),
                ('trap.mzML', '1:3', 150, 0.95, 10), ('orbitrap.mzML', '1:5', 5, 0.93, 0.43),
                ('topdown.mzML', '1:20', 5, 0.96, 0.15)):
            for method in ('nnls', 'lad'):
                with self.subTest(name=name, method=method):
                    self.deisotope(f'truth/{name}', '--charge', charge, '--method', method)
                    truth = DATA / 'truth' / f'{name.split(".")[0]}.truth.tsv'
                    figures = self.score('score.py', 'ions', truth, 'ions.tsv', '--ppm', ppm)
                    self.assertGreaterEqual(figures['f1'], f1)
                    self.assertLessEqual(figures['error_ppm'], error)

    def test_myoglobin(self):
        for options in ([], ['--charge', '1:1'], ['--method', 'lad']):
            rows = self.deisotope('spectra/myoglobin_maldi.tsv', *options)
            figures = self.score('score.py', 'digest', DATA / 'proteins/myoglobin.fasta', 'ions.tsv',
                                 '--ppm', 50, '--top', 30)
            self.assertGreaterEqual(figures['matched'], 18)
            self.assertGreaterEqual(figures['coverage'], 0.92)
            self.assertTrue(has_ion(rows, 1360.76, 1, 0.015) and has_ion(rows, 1361.74, 1, 0.015))

    def test_ubiquitin_fragments(self):
        self.deisotope('spectra/ubiquitin_etd.txt')
        figures = self.score('score.py', 'topdown', DATA / 'proteins/ubiquitin.fasta', 'ions.tsv',
                             '--ppm', 10, '--top', 200)
        self.assertGreaterEqual(figures['matched'], 30)

    def test_one_mixture_in_two_analysers(self):
        rows = self.deisotope('spectra/peptides_ltqft.mzML', '--ms-level', 1)
        fourier, trap = ([row for row in rows if row['spectrum'] == number] for number in '01')
        for mz, charge in ((810.415, 2), (836.965, 2), (1046.544, 1), (1347.739, 1)):
            self.assertTrue(has_ion(fourier, mz, charge, 0.005), mz)
            self.assertTrue(charge == 1 or has_ion(trap, mz, charge, 0.2), mz)

    def test_unresolved_proteins(self):
        proteins = (7034, 12230, 16951, 29023, 46671, 66433)
        found = [float(row['mz']) for row in self.deisotope('spectra/protein_standard_seldi.tsv')
                 if float(row['mz']) > 5000]
        for mass in proteins:
            self.assertTrue(any(abs(mz / mass - 1) < 0.01 for mz in found), mass)
        expected = [(mass + adduct) / z for mass in (*proteins, 147300)
                    for adduct in (0, 206) for z in (1, 2, 3)]
        explained = [mz for mz in found if any(abs(mz / place - 1) < 0.01 for place in expected)]
        self.assertGreaterEqual(len(explained), 0.7 * len(found))


support.main(shared=True)
