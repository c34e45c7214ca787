"""Peak lists, libraries and exports: each is read as what it is, or refused by name."""
import re

import support
from support.spectra import elements, points, terms

PEAKS = [(175.119, 100), (600.3, 200)]
LINES = '175.119 100\n600.3 200\n'
FIELDS = dict(level=1000511, mz=1000744, charge=1000041, rt=1000016, scan=1000797, title=1000796)
FLAGS = dict(positive=1000130, negative=1000129, hcd=1000422, etd=1000598, profile=1000128)


class Case(support.Case):
    def check(self, content, *expected, name='input', peaks=PEAKS, warning=None):
        """Each of `expected` is what one spectrum states; the first has these peaks."""
        said = self.peakline('convert', self.write(name, content), '-o', 'out.mzML').stderr
        found = [terms(one) for one in elements(self.folder / 'out.mzML')]
        self.assertEqual(len(found), len(expected), content)
        for stated, wanted in zip(found, expected):
            for key, value in wanted.items():
                text = FLAGS[key] in stated if key in FLAGS else stated.get(FIELDS[key])
                self.assertEqual(float(text)
                                 if key in ('level', 'mz', 'charge', 'rt', 'scan') and text else text,
                                 value, (key, content))
        self.assertEqual([point[1:] for point in points(self.rows('convert', name)) if not point[0]], peaks)
        warnings = [line for line in said.splitlines() if 'warning' in line and 'leaves out' not in line]
        self.assertRegex('\n'.join(warnings), warning or r'\A\Z', content)

    def refuses(self, content, *saying, name='input'):
        self.assert_fails('pick', self.write(name, content), '-o', 'out.tsv', saying=[name, *saying])


class Pkl(Case):
    FIRST, SECOND = dict(level=2, mz=582.319, charge=2), dict(level=2, mz=461.7476, charge=3)

    def test_spectra_with_or_without_a_blank_line(self):
        text = f'582.3190 15000 2\n{LINES}\n461.7476 9000 3\n147.113 50\n'
        for content in text, text.replace('\n\n', '\n'), text.replace(' ', '\t'), text.replace('\n', '\r\n'):
            self.check(content, self.FIRST, self.SECOND)

    def test_unknown_charges_and_empty_spectra(self):
        self.check(f'582.319 0 0\n{LINES}\n461.7476 1 3\n', dict(mz=582.319, charge=None), self.SECOND,
                   name='in.pkl')

    def test_a_table_of_three_columns_is_none(self):
        self.check('175.119 100 1\n600.3 200 2\n', dict(level=1), warning='first two columns')

    def test_damage(self):
        self.refuses(f'582.319 1 2\n{LINES}\n147.113 50\n', 'line 5', 'precursor')


class Msp(Case):
    def test_dialects(self):
        for head, expected in [
                ('Name: LVNELTEFAK/2\nPrecursorMZ: 582.319', dict(charge=2, title='LVNELTEFAK/2')),
                ('Name: AC(O)K/3_1(1,C,CAM)\nMW: 1743.9\nComment: Spec=Consensus Protein="a Parent=1" '
                 'Parent=582.319 iRT=3.5', dict(charge=3, rt=None)),
                ('NAME: PC 16:0/18:1\nPRECURSORMZ: 582,319\nRETENTIONTIME: 2.5\nIONMODE: Negative',
                 dict(charge=None, rt=150, negative=True)),
                ('Name: x\nPrecursor_type: [M+2H]2+\nSpectrum_type: MS2\nPrecursorMZ: 582.319\nIon_mode: P\n'
                 'Comments: "SMILES=C=C" "retention time=2.5 min"', dict(charge=2, rt=150, positive=True)),
                ('COMPOUND_NAME: y\nCHARGE: -1\nPRECURSOR_MZ: 582.319\nSCANS: 7',
                 dict(title='y', charge=1, negative=True, scan=7)),
                ('### SpectraST\n### ===\nName: n[43]LVNK/2\nLibID: 0\nPrecursorMZ: 582.3190',
                 dict(charge=2))]:
            for count in 'Num Peaks', 'NumPeaks', 'NUM PEAKS':
                self.check(f'{head}\n{count}: 2\n{LINES}', dict(level=2, mz=582.319, **expected))

    def test_peaks_as_they_are_written(self):
        for lines in ('175.119 100; 600.3 200;', '175.119:100 600.3:200', '(175.119 100) (600.3 200)',
                      '175.119\t100\t"y1/0.0; 2 3"\n600.3\t200\t"?"', '175.119 100 y1 2/2 0.5\n600.3 200 7',
                      '175,119 100\n600,3 200', '175.119,100\n600.3,200',
                      '175.119 100 "a; 1 2"; 600.3 200 b'):
            self.check(f'Name: x\nNum Peaks: 2\n{lines}\n', dict(level=1))

    def test_many_spectra(self):
        for between in '', '\n', '\n\n':
            text = between.join(f'PrecursorMZ: {500 + i}\nName: {i}\nNum Peaks: 2\n{LINES}'
                                for i in range(300))
            self.check(text + 'Name: empty\nNum Peaks: 0\n', *(dict(mz=500 + i) for i in range(300)),
                       dict(title='empty'))

    def test_doubt_and_damage(self):
        entry = f'Name: x\nNum Peaks: 3\n{LINES}'
        self.refuses(entry, 'truncated')
        self.check(entry + entry.replace(': 3', ': 2'), {}, {}, warning='another number of points')
        self.refuses(entry + '700.5 x\n', 'line 5')
        self.check(f'Name: x\nRetention_time: 5\nNum Peaks: 2\n{LINES}', dict(rt=None), warning='no unit')


class OtherPeakLists(Case):
    APL = ('peaklist start\nmz=582.319\nfragmentation=HCD\ncharge=2\n'
           'header=RawFile: a Index: 955 Precursor: 0\n'
           f'{LINES}peaklist end\n\n')

    def test_apl(self):
        self.check(self.APL * 2, *[dict(level=2, mz=582.319, charge=2, scan=955, hcd=True)] * 2)
        self.refuses(self.APL[:-15], 'truncated')

    def test_massbank(self):
        record = ('ACCESSION: MSBNK-X-1\nRECORD_TITLE: x; MS2\nAC$MASS_SPECTROMETRY: MS_TYPE MS2\n'
                  'AC$MASS_SPECTROMETRY: ION_MODE NEGATIVE\nAC$CHROMATOGRAPHY: RETENTION_TIME 2.5 min\n'
                  'MS$FOCUSED_ION: PRECURSOR_M/Z 582.319\nPK$ANNOTATION: m/z mass\n  175.119 175.12\n'
                  'PK$NUM_PEAK: 2\nPK$PEAK: m/z int. rel.int.\n  175.119 100 499\n  600.3 200 999\n//\n')
        self.check(record * 2, *[dict(level=2, mz=582.319, rt=150, negative=True, title='x; MS2')] * 2)
        self.refuses(record[:-3], 'truncated')

    def test_what_is_written_reads_back(self):
        self.write('in.apl', self.APL * 2)
        for extension in 'pkl', 'msp', 'apl':
            text = self.peakline('convert', 'in.apl', '--to', extension).stdout
            self.check(text, *[dict(level=2, mz=582.319, charge=2)] * 2)

    def test_scans_are_kept_and_never_invented(self):
        heads = ['SCANS=955', 'SCANS=17-19', 'TITLE=run.1501.1501.2',
                 'TITLE=x NativeID:"controllerType=0 scan=8"',
                 'TITLE=v1.2.3.4', 'SCANS=-1', '']
        self.write('in.mgf', ''.join(f'BEGIN IONS\nPEPMASS=500\n{head}\n{LINES}END IONS\n' for head in heads))
        self.assertEqual(re.findall('SCANS=(.*)', self.peakline('convert', 'in.mgf', '--to', 'mgf').stdout),
                         ['955', '17-19', '1501', '8'])

    def test_dta_under_another_name(self):
        self.check(f'===== "a.7.7.1.dta" =====\n582.319 1\n{LINES}', dict(mz=582.319), name='a_dta.txt')
        peaks = [(100 + i, 5) for i in range(6)]
        self.check('900 2\n' + ''.join(f'{mz} {y}\n' for mz, y in peaks), dict(level=1), name='in.txt',
                   peaks=peaks + [(900, 2)], warning='rename the file to .dta')


class Jcamp(Case):
    HEAD = '##TITLE=x\n##JCAMP-DX=5.00 $$ by hand\n##DATA TYPE=MASS SPECTRUM\n'
    BLOCK = HEAD + f'##.IONIZATION MODE=ESI-\n##NPOINTS=2\n##PEAK TABLE=(XY..XY)\n{LINES}##END=\n'

    def test_blocks_and_factors(self):
        scaled = self.HEAD + '##XFACTOR=0.5\n##YFACTOR=100\n##XYDATA=(XY..XY)\n350.238,1 1200.6,2;\n##END=\n'
        self.check(scaled + self.BLOCK, dict(title='x', negative=False), dict(negative=True))

    def test_pages(self):
        pages = ''.join(f'##PAGE= T={time}\n##DATA TABLE= (XY..XY), PEAKS\n{LINES}' for time in (1, 2.5))
        self.check(f'{self.HEAD}##NTUPLES=MASS SPECTRUM\n##UNITS=M/Z, COUNTS, MINUTES\n{pages}##END=\n',
                   dict(rt=60), dict(rt=150))

    def test_compressed_intensities(self):
        expected = list(enumerate([1, 2, 3, 3, 2, 1, 0, -1, -2, -3], 50))
        for lines in '50 1 2 3 3 2\n55 1 0 -1-2-3', '50ABCCBA@abc', '50AJT%jX\n59c', '50AJJ%j\n54BjW\n59c':
            self.check(f'{self.HEAD}##FIRSTX=50\n##LASTX=59\n##NPOINTS=10\n'
                       f'##XYDATA=(X++(Y..Y))\n{lines}\n##END=\n',
                       {}, peaks=expected)

    def test_other_content(self):
        infrared = self.BLOCK.replace('MASS', 'INFRARED')
        self.refuses(infrared, 'INFRARED')
        self.check(self.BLOCK + infrared, {}, warning='INFRARED SPECTRUM were left out')
        self.refuses(self.BLOCK[:-7], 'truncated')


class Exports(Case):
    TABLE = 'Mass\tIntensity\n' + LINES.replace(' ', '\t')

    def test_titles(self):
        for title, expected in [
                ('SPECTRUM - MS\na.raw\nFTMS + p ESI Full ms2 1071.58@etd100.00 [200.00-4000.00]\n'
                 'Scan #: 1015-1032\nRT: 12.50-13.16\nAV: 28\nData points: 2',
                 dict(level=2, mz=1071.58, rt=750, scan=1015, etd=True, positive=True, profile=True)),
                ('ITMS - c NSI d Full ms3 800.40@cid35.00 582.30@hcd20.00 [100-900]',
                 dict(level=3, mz=582.3, hcd=True, negative=True)),
                ('1: TOF MSMS 785.84ES+', dict(level=2, mz=785.84, positive=True)),
                ('#"-ESI Product Ion (rt: 2.5 min) CID@20.0 (582.3190[z=2] -> **) a.d"',
                 dict(mz=582.319, charge=2, rt=150, negative=True)),
                ('+MS2(582.3), 25eV', dict(mz=582.3)), ('-MS, 5.2min', dict(level=1, negative=True)),
                ('# Precursor m/z: 582.3\n# Charge: 2\n# RT (min): 2.5', dict(mz=582.3, charge=2, rt=150)),
                ('Sample: CASES-2', dict(level=1, negative=False))]:
            self.check(f'{title}\n{self.TABLE}', expected)

    def test_each_joined_export_has_its_own_title(self):
        self.check(''.join(f'# Precursor: {mz}\n# Charge: 2\n{self.TABLE}' for mz in (500, 600)),
                   dict(mz=500, charge=2), dict(mz=600, charge=2))

    def test_what_is_not_understood_is_named(self):
        self.check('MS/MS of 582.3\n' + self.TABLE, dict(level=1), warning='tandem')
        self.check('Laser: 40\nShots: 200\n' + self.TABLE, {}, warning="2 lines of metadata.*'Laser'")
        self.check(self.TABLE.replace('Mass', 'Masse'), {}, warning='names no m/z')

    def test_columns(self):
        def table(header, *keys):
            return f'{header},mz,intensity\n' + ''.join(f'{key},{mz},{y}\n' for key in keys for mz,
                                                        y in PEAKS)
        self.check(table('scan,RT (min),MS level,precursor_mz,polarity', '7,1,1,,+', '9,2.5,2,582.3,-'),
                   dict(scan=7, rt=60, level=1, positive=True), dict(scan=9, rt=150, mz=582.3, negative=True))
        self.check(table('rt_min', 1, 2), dict(rt=60), dict(rt=120))
        self.check(table('Precursor m/z', 500, 600), dict(level=2, mz=500), dict(mz=600))
        self.check(table('sample,rt', 'a,1', 'a,2', 'b,1'), dict(rt=1), dict(rt=2), dict(rt=1))
        self.check(table('spot,spectrum', 'A1,1', 'A2,1'), {}, {})
        self.check('Mass (kDa),Intensity\n0.5,1\n1.5,2\n', {}, peaks=[(500, 1), (1500, 2)])

    def test_mz_starts_over_within_a_key(self):
        sweep = [(100 + i / 4, 1 + i % 3) for i in range(8)]
        for key in 'spectrum', 'spot', 'sample':
            def rows(name, shift=0):
                return ''.join(f'{name},{mz + shift},{y}\n' for mz, y in sweep)
            header = f'{key},mz,intensity\n'
            self.check(header + rows(1) * 3 + rows(2), {}, {}, {}, {}, peaks=sweep, warning='starts over')
            self.check(header + rows(1) + rows(1, 0.125), {}, warning='turns back',
                       peaks=sorted(sweep + [(mz + 0.125, y) for mz, y in sweep]))

    def test_a_column_of_any_name_may_part_the_rows(self):
        peaks = [(100 + i, 1) for i in range(6)]
        text = 'mz,intensity,Probe\n' + ''.join(f'{mz},{y},{name}\n' for name in 'abc' for mz, y in peaks)
        self.check(text, {}, {}, {}, peaks=peaks, warning="'Probe'")


class Refused(Case):
    def test_by_name(self):
        rows = ''.join(f'{500 + i},{9 - i},{i * 7 % 5}\n' for i in range(6))
        for content, name in [
                ('BEGIN IONS\nID=0\nLEVEL=2\nPRECURSOR_MZ=582.319\n1162.62 1000 2\nEND IONS\n', 'msalign'),
                ('BEGIN IONS\nSCANS=3\nPRECURSOR_MASS=8559.6\n1162.62 1000 2\nEND IONS\n', 'msalign'),
                (f'>compound x\n>parentmass 582.3\n\n>ms2\n{LINES}', 'SIRIUS'),
                (f'NAME: x\nMSTYPE: MS1\nNum Peaks: 2\n{LINES}MSTYPE: MS2\nNum Peaks: 2\n{LINES}',
                 'MS-FINDER'),
                (f'<mzSpecLib>\n<Spectrum=1>\n<Peaks>\n{LINES}', 'mzSpecLib'),
                (f'x\nM  END\n> <MASS SPECTRAL PEAKS>\n{LINES}\n$$$$\n', 'SDF'),
                ('<?xml version="1.0"?>\n<CEF version="1.0.0.0"></CEF>', 'CEF'),
                (f'<!DOCTYPE html>\n<pre>\n{LINES}', 'HTML'), ('[\n[175.1, 100],\n[600.3, 2]]', 'JSON'),
                ('>P1\nMKVLA\n', 'FASTA'), ('Time,Intensity\n1,5\n2,6\n', "'Time'"),
                ('Neutral mass,Abundance\n8559.6,5\n', 'Neutral mass'),
                ('Mass,Intensity,Average Mass\n' + rows, 'neutral masses'),
                ('mz,intensity,rt\n' + rows, 'features'),
                ('mz,intensity,peptide,score\n582.3,5,LVNELTEFAK,9\n', 'identifications')]:
            self.refuses(content, name)


if __name__ == '__main__':
    support.main()
