"""matrix on the shared bacteria, and on scaled copies of a real spectrum."""
import statistics
import tarfile

import support


def columns_of(rows):
    return {float(name.split('/')[0]): [float(row[name] or 0) for row in rows] for name in list(rows[0])[1:]}


class RealCohorts(support.Case):
    def test_copies_with_other_mass_errors_agree(self):
        source = support.DATA / 'spectra' / 'myoglobin_maldi.tsv'
        points = [line.split() for line in source.read_text().splitlines()[1:]]
        errors = -180, 60, 180, 0, -100
        for ppm in errors:
            self.write(f'{ppm}.tsv', ''.join(f'{float(mz) * (1 + ppm / 1e6):.6f}\t{y}\n' for mz, y in points))
        columns = columns_of(self.rows('matrix', *(f'./{ppm}.tsv' for ppm in errors)))
        for values in sorted(columns.values(), key=sum)[-30:]:
            self.assertLess(max(values) / min(values), 1.01)
        kept = [any(abs(mz / float(ion['mz']) - 1) < 20e-6 for mz in columns)
                for ion in self.rows('deisotope', source)]
        self.assertGreater(statistics.mean(kept), 0.9)

    def test_bacteria(self):
        with tarfile.open(support.DATA / 'cohorts' / 'bacteria.tar.gz') as archive:
            archive.extractall(self.folder / 'bacteria')
        done = self.peakline('matrix', 'bacteria', '--normalise', 'total', '--observed-mz')
        self.assertNotIn('warning', done.stderr)
        rows = support.table(done.stdout)
        self.assertTrue(all((self.folder / 'bacteria' / row['sample'] / '1SLin' / 'fid').exists()
                            for row in rows))
        columns = columns_of(rows)
        for marker, holder, other in (3348, 1, 0), (3411, 2, 1), (3418, 1, 2), (6276, 3, 0), (7786, 3, 0):
            top = min(columns, key=lambda mz: abs(mz - marker))
            self.assertAlmostEqual(top, marker, delta=marker / 2000)
            means = [statistics.mean(columns[top][24 * species:24 * species + 24]) for species in range(4)]
            self.assertGreater(means[holder], 5 * means[other], marker)
        scatter = [statistics.stdev(ion) / statistics.mean(ion) for spot in range(0, 96, 3)
                   for ion in sorted((values[spot:spot + 3] for values in columns.values()), key=sum)[-30:]]
        self.assertLess(statistics.median(scatter), 0.085)


if __name__ == '__main__':
    support.main(shared=True)
