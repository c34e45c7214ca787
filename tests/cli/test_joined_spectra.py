"""Text files that hold several spectra, and those that only look as if they did."""
import gzip
import itertools

import support
from support.spectra import CHARGE, arrays, elements, points

A = [(100.5 + 10 * i, 5.0 + i % 3) for i in range(6)]
B = [(101.25 + 10 * i, 9.0 - i % 4) for i in range(5)]


def lines(spectrum, form='{},{}'):
    return ''.join(form.format(*point) + '\n' for point in spectrum)


def beside(*spectra, missing=('', ''), between=','):
    return ''.join(between.join(f'{mz},{intensity}' for mz, intensity in row) + '\n'
                   for row in itertools.zip_longest(*spectra, fillvalue=missing))


class Case(support.Case):
    def check(self, content, spectra, ids=None, warning=None):
        done = self.peakline('convert', self.write('in.csv', content), '-o', 'out.mzML')
        expected = [(number, *point) for number, one in enumerate(spectra) for point in sorted(one)]
        self.assertEqual(sorted(points(self.rows('convert', 'out.mzML'))), expected, content)
        found = [one.get('id') for one in elements(self.folder / 'out.mzML')]
        self.assertEqual(found, ids or [f'index={number}' for number in range(len(spectra))], content)
        if warning:
            self.assertRegex(done.stderr, f'warning.*in.csv.*{warning}', content)
        else:
            self.assertNotIn('warning', done.stderr, content)

    def fails(self, content, *saying):
        self.assert_fails('convert', self.write('in.csv', content), '-o', 'failed.mzML', saying=saying)


class SampleColumn(Case):
    IDS = ['sample=a', 'sample=b']

    def test_headings(self):
        rows = lines(A, 'a,{},{}') + lines(B, 'b,{},{}')
        for heading in 'sample', 'Sample Name', 'File', 'file_name', 'Raw file', 'run', 'name', 'ID':
            self.check(f'{heading},mz,intensity\n{rows}', [A, B], self.IDS)
        self.check('mz,intensity,file\n' + lines(A, '{},{},a') + lines(B, '{},{},b'), [A, B], self.IDS)

    def test_samples_that_take_turns(self):
        rows = ''.join(f'a,{mz},{intensity}\nb,{mz},1\n' for mz, intensity in A)
        for heading in 'sample', 'name':
            self.check(f'{heading},mz,intensity\n{rows}', [A, [(mz, 1) for mz, _ in A]], self.IDS)

    def test_a_name_in_the_first_row_only(self):
        self.check('sample,mz,intensity\na' + lines(A, ',{},{}') + 'b' + lines(B, ',{},{}'), [A, B], self.IDS)

    def test_several_keys(self):
        self.check('sample,scan,mz,intensity\n' + lines(A, 'a,1,{},{}') + lines(B, 'b,1,{},{}'), [A, B],
                   ['sample=a spectrum=1', 'sample=b spectrum=1'])
        self.check('sample,replicate,mz,intensity\n' + lines(A, 'a,1,{},{}') + lines(B, 'a,2,{},{}'), [A, B],
                   ['sample=a_1', 'sample=a_2'])

    def test_a_row_of_totals(self):
        self.check('sample,mz,intensity\n' + lines(A, 'a,{},{}') + 'Total,753,36\n', [A, [(753, 36)]],
                   ['sample=a', 'sample=Total'], 'sums up')

    def test_one_sample_needs_no_name(self):
        self.check('sample,mz,intensity\n' + lines(A, 'a,{},{}'), [A])

    def test_names_of_peaks_part_nothing(self):
        self.check('mz,intensity,name\n' + lines(A, '{0},{1},ion {0}'), [A])
        self.check('mz,intensity,name\n' + lines(A[:2], '{},{},PEPTIDE') + lines(A[2:], '{},{},'), [A])
        self.check('mz,intensity,name\n' + lines(A[:3], '{},{},x') + lines(A[3:], '{},{},y'), [A],
                   warning="head it 'sample'")


class SideBySide(Case):
    def test_pairs_of_any_length(self):
        for header in ('mz,intensity,mz,intensity\n', 'mz,intensity,mz.1,intensity.1\n', '',
                       'm/z (Th),Intens.,Mass,Intens.\n'):
            for missing in ('', ''), ('NA', 'NA'), (0, 0):
                self.check(header + beside(A, B, missing=missing), [A, B])
                self.check(header + beside(B, A, missing=missing), [B, A])
        self.check('mz,intensity,,mz,intensity\n' + beside(A, B, between=',,'), [A, B])
        swapped = ([point[::-1] for point in one] for one in (A, B))
        self.check('intensity,mz,intensity,mz\n' + beside(*swapped), [A, B])

    def test_names(self):
        for header in ('mz_a,int_a,mz_b,int_b', 'a m/z,a Intensity,b m/z,b Intensity',
                       'mz,Intensity (a),mz,Intensity (b)', 'a,,b,\nmz,intensity,mz,intensity'):
            text = f'{header}\n{beside(A, B)}'
            for content in text, text.replace(',', ';').replace('.', ','):
                self.check(content, [A, B], ['sample=a', 'sample=b'])
        self.check('mz,a,mz,b\n' + beside(A, B), [A, B], ['sample=a', 'sample=b'], 'read as a spectrum')

    def test_a_common_axis(self):
        rows, other = lines(A[:-1], '{},{},2') + lines(A[-1:], '{},{},'), [(mz, 2) for mz, _ in A[:-1]]
        self.check('mz,intensity,intensity\n' + rows, [A, other])
        self.check('mz,Intensity 1,Intensity 2\n' + rows, [A, other], ['sample=1', 'sample=2'])
        self.check('m/z,liver,lung\n' + rows, [A, other], ['sample=liver', 'sample=lung'], 'as a spectrum')

    def test_a_common_axis_with_gaps_and_row_numbers(self):
        for text in 'mz,int_a,int_b\n100,,1\n200,2,\n', ',mz,int_a,int_b\n0,100,NA,1\n1,200,2,NA\n':
            self.check(text, [[(200, 2)], [(100, 1)]], ['sample=a', 'sample=b'])

    def test_each_pair_has_its_charges(self):
        self.write('in.csv', 'mz,intensity,charge,mz,intensity,charge\n100,1,2,200,1,3\n')
        self.peakline('convert', 'in.csv', '-o', 'out.mzML')
        self.assertEqual([arrays(one)[CHARGE] for one in elements(self.folder / 'out.mzML')], [[2], [3]])

    def test_other_properties_are_no_spectra(self):
        for extra in ('S/N,Area', 'mass,height', 'mz_error,intensity_sd', 'Intensity (%),Resolution',
                      'Relative Intensity,theoretical m/z'):
            self.check(f'mz,intensity,{extra}\n' + lines(A, '{0},{1},{0},3'), [A])
        self.fails('mz,S/N,Res.\n' + lines(A, '{},{},3'), 'found no table')

    def test_doubt_gives_a_warning(self):
        self.check(beside(A[:3], B[:3]), [A[:3]], warning='first two columns')
        self.check(lines(A, '{0},{1},{1},3'), [A], warning='first two columns')
        self.check('mz,intensity,intensity_b\n' + lines(A, '{},{},3'), [A], warning='not read')
        self.check(('mz,intensity,mz,intensity\n' + beside(A, B)).replace(',', ' '), [A, B], warning='line 7')

    def test_half_a_pair_is_an_error(self):
        self.fails('mz,intensity,mz,intensity\n1,1,1,1\n2,2,2,\n', 'line 3', 'missing')

    def test_a_large_table_waits_in_a_temporary_file(self):
        count = 400_000
        text = 'mz,int_a,int_b,int_c\n'
        text += ''.join(f'{i + 1},{i % 7},{i % 11},{i % 13}\n' for i in range(count))
        expected = ''.join(f'{number}\t{i + 1}\t{i % period}\n' for number, period in enumerate((7, 11, 13))
                           for i in range(count))
        self.assertTrue(self.peakline('convert', '-', input=text).stdout.partition('\n')[2] == expected)
        failed = self.peakline('info', '-', input=text, env={'TMPDIR': 'missing'}, status=1)
        self.assertIn('set TMPDIR', failed.stderr)


class OneBelowTheOther(Case):
    HEADER = 'mz,intensity\n'

    def test_a_repeated_header(self):
        first, second = self.HEADER + lines(A), self.HEADER + lines(B)
        for content in (first + second, first + '\n' + second, first + 'Mass\tHeight\n' + lines(B, '{}\t{}'),
                        first.encode('utf-8-sig') + second.encode('utf-8-sig'),
                        gzip.compress(first.encode()) + gzip.compress(second.encode()),
                        (first + second).replace(self.HEADER, self.HEADER + 'Da,counts\n')):
            self.check(content, [A, B])
        far = [(mz + 5000, intensity) for mz, intensity in B]
        self.check(first + self.HEADER + lines(far) + second, [A, far, B])

    def test_the_header_of_a_page(self):
        self.check(self.HEADER + lines(A[:3]) + self.HEADER + lines(A[3:]), [A], warning='line 6.*carries on')

    def test_titles_give_names_and_polarities(self):
        for title in map(''.join, itertools.product(['Sample {}\n', '# Sample {}\n'], ['', self.HEADER])):
            text = title.format(1) + lines(A) + title.format(2) + lines(B)
            for content in text, text.replace(',', ' '):
                self.check(content, [A, B], ['sample=Sample_1', 'sample=Sample_2'])
        title = 'SPECTRUM - MS\n2019_{}.raw\nFTMS {} p ESI Full ms\nData points: 6\nMass\tIntensity\n'
        self.check(title.format('a', '+') + lines(A, '{}\t{}') + title.format('b', '-') + lines(B, '{}\t{}'),
                   [A, B], ['sample=2019_a.raw', 'sample=2019_b.raw'])
        self.assertRegex((self.folder / 'out.mzML').read_text(), '(?s)positive scan.*negative scan')

    def test_keys_that_come_again(self):
        header = 'spectrum,' + self.HEADER
        self.check(header + lines(A, '0,{},{}') + header + lines(B, '0,{},{}'), [A, B],
                   ['spectrum=0', 'spectrum=0 export=2'])
        header = 'sample,' + self.HEADER
        self.check(header + lines(A, 'a,{},{}') + header + lines(B, 'b,{},{}'), [A, B],
                   ['sample=a', 'sample=b'])

    def test_mz_starts_over(self):
        self.check(lines(A + B + A), [A, B, A], warning='line 7: m/z starts over')
        self.check(lines(A[::-1] + B[::-1]), [A, B], warning='line 7: m/z starts over')
        self.check(lines(A[:3]) + '\n' + lines(B[:3]), [A[:3], B[:3]])
        profile = [(500 + i / 8, i % 7) for i in range(9000)]
        for header in '', self.HEADER:
            self.check(header + lines(profile * 3), [profile] * 3)

    def test_unsorted_lists_stay_whole(self):
        shuffled = sorted(A + B, key=lambda point: point[0] * 7 % 13)
        for content in lines(shuffled), lines(shuffled, '{},{}\n'), self.HEADER + lines(shuffled):
            self.check(content, [A + B])
        self.check('mz,intensity,ion\n' + lines(A, '{},{},b') + lines(B, '{},{},y'), [A + B],
                   warning='line 8: m/z turns back')
        higher = [(mz + 45, intensity) for mz, intensity in B]
        self.check(lines(higher + A), [A + higher], warning='line 6: m/z turns back')

    def test_a_damaged_row_is_no_title(self):
        self.check('NaN,5\n' + lines(A), [A], warning='may be a damaged row')
        for row in '170.5,x', 'x,5', '#N/A,5', '170.5':
            self.fails(f'{self.HEADER}{lines(A)}{row}\n{self.HEADER}{lines(B)}', 'line 8')
        self.fails(f'{self.HEADER}{lines(A)}oops\n{lines(B)}', 'line 8', 'oops')
        self.fails(f'Title\n{lines(A[:3])}oops\n{lines(A[3:])}', 'line 5', 'oops')


if __name__ == '__main__':
    support.main()
