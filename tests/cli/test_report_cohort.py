"""The report on a cohort whose classes and replicate scatter are known."""
import math
import random
import re
import statistics

import support
from support.figures import Report

AXIS = [4000 + 0.5 * i for i in range(6000)]
IONS = [4150 + 171.3 * i for i in range(16)]
CLASSES = ['healthy', '<b>ill</b> & "worse"']
CV = 0.1


def spectrum(rng, heights):
    def signal(mz):
        return sum(height * math.exp(-((mz - ion) / 5) ** 2) for ion, height in zip(IONS, heights)
                   if abs(mz - ion) < 30)

    return ''.join(f'{mz}\t{50 + rng.gauss(0, 2) + signal(mz):.1f}\n' for mz in AXIS)


class Cohort(support.Case):
    def setUp(self):
        super().setUp()
        rng = random.Random(1)
        (self.folder / 'spectra').mkdir()
        labels = 'sample\tclass\tdonor\n'
        for donor in range(4):
            for replicate in range(3):
                name = f'd{donor}r{replicate}.txt'
                heights = [(3000 if i % 4 == donor % 2 else 1000) * rng.gauss(1, CV)
                           for i in range(len(IONS))]
                self.write(f'spectra/{name}', spectrum(rng, [] if name == 'd3r2.txt' else heights))
                labels += f'{name}\t{CLASSES[donor % 2]}\t{donor}\n'
        self.write('labels.tsv', labels)

    def report(self, *arguments):
        return Report(self.peakline('report', *arguments).stdout)

    def test_classes_replicates_and_the_blank(self):
        page = self.report('spectra', '--labels', 'labels.tsv', '--replicates', 'donor',
                           '--normalise', 'none')
        self.assertEqual([(row['Class'], row['Spectra'], row['Flagged']) for row in page.table('Flagged')],
                         [(CLASSES[0], '6', '0'), (CLASSES[1], '6', '1')])
        self.assertIsNone(page.root.find('.//b'))
        self.assertEqual([row['Spectrum'][:4] for row in page.table('Reason')], ['d3r2'])
        self.assertEqual(len(page.figures), 4)

        rows = [[float(value) for value in row.values() if re.fullmatch(r'[-+\d.e]+', value)]
                for row in self.rows('matrix', 'spectra')]
        expected = statistics.median(
            statistics.median(100 * statistics.stdev(ion) / statistics.mean(ion) for ion in zip(*replicates))
            for replicates in (rows[:3], rows[3:6], rows[6:9], rows[9:11]))
        stated = float(re.search(r'Replicate CV ?([\d.]+)%', page.text)[1])
        self.assertAlmostEqual(stated, expected, delta=0.06)
        self.assertAlmostEqual(stated, 100 * CV, delta=3.5)

    def test_a_folder_and_its_files_are_a_cohort_without_labels(self):
        for inputs in [['spectra'], sorted((self.folder / 'spectra').iterdir())]:
            page = self.report(*inputs)
            self.assertIn('Mean spectrum', page.text)
            self.assertIn('No two sound spectra are known to be replicates', page.text)
            self.assertEqual(len(page.figures), 3)

    def test_the_smallest_cohorts(self):
        for names, figures in [(['d0r0'], 1), (['d0r0', 'd1r0'], 2), (['d3r2'], 1)]:
            ions = self.write('ions.tsv', 'mz\n4148\n4319\n')
            page = self.report(*(f'spectra/{name}.txt' for name in names), '--ions', ions)
            self.assertEqual(len(page.figures), figures)

    def test_each_folder_gets_a_page_of_its_own(self):
        (self.folder / 'more').mkdir()
        for name in ['d0r0.txt', 'd1r0.txt', 'd2r0.txt']:
            (self.folder / 'spectra' / name).rename(self.folder / 'more' / name)
        self.peakline('report', 'spectra', 'more', '--out-dir', 'pages')
        for name, count in [('spectra', 9), ('more', 3)]:
            self.assertRegex(Report((self.folder / 'pages' / f'{name}.html').read_text()).text,
                             f'Spectra ?{count} ?Flagged')


if __name__ == '__main__':
    support.main()
