"""What all tables share: units, the names of columns, users' text, and files that are no tables."""
import csv
import io
import random
import tarfile
import zipfile

import support
from support import tandem


class Units(support.Case):
    HEADINGS = {'rt': 1, 'RT (min)': 60, 'Retention time [s]': 1, 'rt_min': 60, 'RT in minutes': 60,
                'RT.min.': 60,
                'RTINMINUTES': 60, 'Time (h)': 3600, 'RT/ms': 0.001, 'RT (apex, min)': 60, 'RT (observed)': 1}

    def times(self, heading, cell, units=''):
        self.write('map.tsv', f'mz\tintensity\t{heading}\n{units}500\t9\t{cell}\n')
        self.write('other.tsv', 'mz\tintensity\trt\n900\t9\t1\n')
        self.write('ids.tsv', f'score\tpeptide\t{heading}\n{units}2\tLVNELTEFAK\t{cell}\n')
        return [float(self.rows(*command)[0]['rt'])
                for command in (('link', 'map.tsv', 'other.tsv'), ('idfilter', 'ids.tsv', '--rank', 1))]

    def test_each_time_has_its_own(self):
        rows = ''.join(f'{500 + i}\t{i * 60}\t{500 + i}\t{i}\n' for i in range(30))
        self.write('pairs.tsv', 'mz\trt\treference_mz\treference_rt (min)\n' + rows)
        self.peakline('fit-warp', 'pairs.tsv', '-o', 'same.trafoXML')
        self.write('map.tsv', 'mz\tintensity\tcharge\tRetention time (min)\n500\t9\t2\t5\n')
        self.assertAlmostEqual(float(self.rows('dewarp', 'map.tsv', '--warp', 'same.trafoXML')[0]['rt']),
                               300, 2)

    def test_a_heading_or_a_value_states_it(self):
        for heading, seconds in self.HEADINGS.items():
            self.assertEqual(self.times(heading, 1500 / seconds), [1500] * 2, heading)
        self.assertEqual(self.times('rt', '2.5 min'), [150] * 2)
        self.assertEqual(self.times('rt', 2.5, '\t-\t[min]\n'), [150] * 2)
        self.assertEqual(self.times('RT\uff08min\uff09', 2.5), [150] * 2)

    def test_an_unknown_unit_is_named(self):
        for heading in 'RT (scans)', 'RT (µs)':
            self.assert_fails('idfilter', self.write('ids.tsv', f'peptide\t{heading}\nAAK\t1\n'),
                              saying=['ids.tsv', heading])

    def test_a_lower_bound_is_no_unit(self):
        self.assert_fails('stats', self.write('map.tsv', 'mz\trt_min\trt_max\tintensity\n500\t1\t2\t9\n'),
                          saying=["'rt'"])


class Columns(support.Case):
    def plate(self, header, cells):
        draw = random.Random(1)
        masses = sorted(draw.uniform(800, 2500) for _ in range(12))
        rows = [f'{cells.format(spot=spot, number=number)}\t{mz * (1 + number * 1e-5):.5f}\t9\n'
                for number, spot in enumerate(['A1', 'A2', 'B1', 'B2']) for mz in masses]
        done = self.peakline('calibrate',
                             self.write('plate.tsv', f'{header}\tmz\tintensity\n' + ''.join(rows)))
        return list(dict.fromkeys(row['spot'] for row in support.table(done.stdout))), done.stderr

    def test_spots(self):
        for header, cells in [('Spot ID', '{spot}'), ('Position', '{spot}'), ('Sample', '{spot}'),
                              ('Sample\tPosition', 's{number}\t{spot}'), ('File\tWell', 'x\t{spot}')]:
            names, said = self.plate(header, cells)
            self.assertEqual(names, ['A1', 'A2', 'B1', 'B2'], header)
            self.assertNotIn('plate.tsv:', said)
        self.assertEqual(len(self.plate('Plate\tSpot', '{number}\tA1')[0]), 4)
        names, said = self.plate('Fleck', 'n{number}')
        self.assertEqual(names, ['n0', 'n1', 'n2', 'n3'])
        self.assertIn("'Fleck'", said)
        self.assertIn('starts over within the list A1', self.plate('spot', 'A1')[1])

    def test_spectra_and_second_tables_are_no_list(self):
        for content, cause in [('Name: x\nNum Peaks: 1\n900.5 1\n', 'MSP'), ('900.5 1 2\n175.1 5\n', 'PKL'),
                               ('mz,intensity,mz,intensity\n900,1,950,1\n', 'side by side')]:
            self.assert_fails('calibrate', self.write('list.txt', content), saying=['list.txt', cause])

    def test_cells_as_spreadsheets_leave_them(self):
        self.write('map.csv', 'mz;rt;intensity;charge;note\n500,25;\u22121,5;2.5e3;2+;"two\nlines"\n')
        row = self.rows('filter', 'map.csv', '--to', 'tsv')[0]
        self.assertEqual((float(row['rt']), float(row['intensity']), row['note']), (-1.5, 2500, 'two lines'))
        self.assert_fails('stats', self.write('map.csv', 'mz;rt;intensity\n1,250;1;1\n7.5;1;1\n'),
                          saying=['line 3', 'ambiguous'])

    def test_charges_of_ions(self):
        self.write('a.tsv', 'mz\tintensity\n680.88\t9\n')
        for heading, cell in ('Charge state', '2'), ('z', '2+'), ('Precursor Charge', '+2'):
            ions = self.write('ions.csv', f'mz,{heading}\n680.88,{cell}\n')
            self.assertIn('680.8800/2', self.rows('matrix', '--ions', ions, 'a.tsv')[0])
        self.assert_fails('matrix', '--ions', self.write('ions.csv', 'mz,Best charge\n680.88,2\n'), 'a.tsv',
                          saying=['Best charge'])


class Proteins(support.Case):
    PEPTIDES = ['LVNELTEFAK', 'HLVDEPQNLIK']

    def search(self, *headers):
        self.write('p.fasta', tandem.random_fasta(3) + ''.join(
            f'>{header}\nMK{peptide}AAR\n' for header, peptide in zip(headers, self.PEPTIDES)))
        self.write('in.mgf', ''.join(map(tandem.mgf, self.PEPTIDES)))
        return self.peakline('search', 'in.mgf', '--fasta', 'p.fasta', '-o', 'ids.tsv').stderr

    def test_one_name_for_two(self):
        self.assertRegex(self.search('my protein 1', 'my protein 2'), "warning: p.fasta: 'my'")
        self.assertEqual([row['proteins'] for row in support.table((self.folder / 'ids.tsv').read_text())],
                         ['my', 'my#2'])
        done = self.peakline('digest', self.write('a.fasta', '>x\nAAK\n>x#2\nCCK\n'),
                             self.write('b.fasta', '>x\nDDK\n>x again\nAAK\n>x\nDDK\n'))
        self.assertEqual([row['protein'] for row in support.table(done.stdout)],
                         ['x', 'x#2', 'x#3', 'x', 'x#3'])

    def test_text_stays_text_and_reads_back(self):
        for names in ('=1+1', '@x'), ('a;b', 'a%3Bb'), ("'=q", '-x"y'), ('#one', '+;'):
            self.search(*names)
            for text in (self.folder / 'ids.tsv').read_text(), self.peakline('digest', 'p.fasta').stdout:
                self.assertFalse([cell for row in csv.reader(io.StringIO(text), delimiter='\t')
                                  for cell in row
                                  if cell.startswith(('=', '@', '+', '-x'))])
            written = self.peakline('convert', 'ids.tsv', '--to', 'pepXML').stdout.replace('&quot;', '"')
            for name in names:
                self.assertIn(f'protein="{name}"', written.replace('&apos;', "'"))


class NoTables(support.Case):
    def test_workbooks_and_archives_are_named(self):
        def zipped(member, text=''):
            content = io.BytesIO()
            with zipfile.ZipFile(content, 'w') as archive:
                archive.writestr(member, text)
            return content.getvalue()
        with tarfile.open(self.folder / 'all.tar.gz', 'w:gz') as archive:
            archive.add(self.write('a.tsv', 'mz\n900\n'), 'a.tsv')
        for content, name in [(zipped('xl/workbook.xml'), 'Excel workbook (xlsx)'),
                              (zipped('a.tsv'), 'zip archive'),
                              (zipped('mimetype', 'application/vnd.oasis.opendocument.spreadsheet'), '(ods)'),
                              (b'\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1' + bytes(30), 'Excel workbook'),
                              ((self.folder / 'all.tar.gz').read_bytes(), 'tar archive'),
                              (b'7z\xbc\xaf\x27\x1c\0\4', '7z archive')]:
            self.write('given', content)
            self.write('ids.tsv', 'peptide\tproteins\nAAK\tP1\n')
            for command in ('info', 'digest', 'calibrate', 'rt-train', 'stats', 'fit-warp',
                            'matrix a.tsv --ions',
                            'matrix a.tsv --labels', 'idfilter ids.tsv --proteins'):
                self.assert_fails(*command.split(), 'given', saying=['given', name])


if __name__ == '__main__':
    support.main()
