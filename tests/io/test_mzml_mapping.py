"""Written mzML keeps the rules of the mapping to the vocabulary, as OpenMS checks them."""
import hashlib
import math
import re
import struct

import support
from support import dialects, spectra

PROFILE = 'mz\tintensity\n' + ''.join(
    f'{997 + i / 100:.2f}\t'
    f'{sum(1e4 * 0.5 ** k * math.exp(-((i - 350 - 100 * k) / 4) ** 2 / 2) for k in range(4)):.3f}\n'
    for i in range(1000))
MGF = ('BEGIN IONS\nTITLE=one\nPEPMASS=500.25 1000\nCHARGE=2+\nRTINSECONDS=5\nSCANS=7\nION_MOBILITY=1.1\n'
       'MOBILITY_UNIT=Vs/cm2\n100.5 10\n200.5 20 1+\nEND IONS\n')
ACQU = ('##$TD= 4\n##$DELAY= 20000\n##$DW= 1\n##$ML1= 400000\n##$ML2= 0\n##$ML3= 0\n'
        '##$BYTORDA= 0\n##$INSTRUM= <flex>\n')
FRAME = ('spectrum,mz,intensity,mobility,mobility_unit\n0,100,1,5,ms\n0,100,2,6,ms\n'
         '1,100,1,1,Vs/cm2\n1,101,1,2,Vs/cm2\n')
# PSI-MS 4.1.28 allows this voltage no value, and these arrays no number type.
OLD_FAULTS = 'MS:(1001581|1002816|1003006)'


class Mapping(support.Case):
    def assert_valid(self, name):
        report = self.run_program('FileInfo', '-v', '-in', name).stdout
        self.assertRegex(report, r'Success - the file is valid!\s+Semantically')
        errors = [line for line in report.splitlines() if 'Error' in line]
        self.assertEqual([line for line in errors if not re.search(OLD_FAULTS, line)], [], name)
        self.assertTrue(errors or 'semantically valid' in report, report)

    def assert_converts(self, source, **options):
        self.peakline('convert', source, '-o', 'out.mzML', **options)
        with self.subTest(source):
            self.assert_valid('out.mzML')

    def test_from_every_format_that_is_written(self):
        self.write('in.mgf', MGF)
        self.assert_converts('in.mgf')
        for extension in ('mzXML', 'mzData', 'cdf', 'ms2', 'dta', 'dta2d', 'tsv', 'pkl', 'msp', 'apl'):
            self.peakline('convert', 'out.mzML', '-o', f'in.{extension}')
        for path in sorted(set(self.folder.glob('in.*')) - {self.folder / 'in.mgf'}):
            self.assert_converts(path)
            source, = spectra.elements(self.folder / 'out.mzML', 'sourceFile')
            self.assertEqual(spectra.terms(source)[1000569], hashlib.sha1(path.read_bytes()).hexdigest())

    def test_from_images_frames_and_old_mzml(self):
        self.peakline('convert', self.write('in.csv', 'x,y,mz,intensity\n1,1,100,5\n'), '-o', 'in.imzML')
        self.assert_converts('in.imzML')
        self.assert_converts(self.write('frame.csv', FRAME))
        self.assert_converts(self.write('old.mzML', dialects.MZML_1_0))

    def test_from_a_plate_and_a_pipe(self):
        for number, spot in enumerate(('0_A1', '0_A2')):
            (self.folder / 'plate' / spot).mkdir(parents=True)
            self.write(f'plate/{spot}/acqu', ACQU)
            self.write(f'plate/{spot}/fid', struct.pack('<4i', 1, 2, 3, number))
        self.assert_converts('plate')
        self.assertEqual([(file.get('name'), spectra.terms(file)[1000569])
                          for file in spectra.elements(self.folder / 'out.mzML', 'sourceFile')],
                         [(name, hashlib.sha1((self.folder / 'plate' / name).read_bytes()).hexdigest())
                          for name in ('0_A1/fid', '0_A2/fid')])
        self.assert_converts('-', input=MGF)

    def test_after_each_step(self):
        self.write('in.tsv', PROFILE)
        for command in ('pick', 'deisotope', 'smooth', 'baseline', 'average'):
            self.peakline(command, 'in.tsv', '-o', f'{command}.mzML')
            self.assert_valid(f'{command}.mzML')

    def test_simulated(self):
        self.write('p.fasta', '>P1\nMAAGGSSRHLVDEPQNLIKTTWWYYR\n')
        self.peakline('simulate', '--tandem', '--fasta', 'p.fasta', '--spectra', '2', '-o', 'tandem.mzML')
        self.assert_valid('tandem.mzML')

    def test_what_an_earlier_release_wrote_is_mended(self):
        self.peakline('convert', self.write('in.mgf', MGF), '-o', 'in.mzML')
        text = (self.folder / 'in.mzML').read_text()
        text = re.sub(r'<cvParam [^>]*MS:(1000774|1000569|1000530)[^>]*>', '', text)
        text = re.sub(r'<cvParam [^>]*MS:1001062[^>]*>', '', text).replace('in.mgf', 'earlier.mzML')
        self.assert_converts(self.write('in.mzML', text.replace('model" value=""', 'model" value="LCQ"')))
        self.assertRegex(self.peakline('info', 'out.mzML').stdout, 'instrument +LCQ')

    def test_outdated_names_and_missing_units_are_mended(self):
        self.peakline('convert', self.write('in.mgf', MGF), '-o', 'in.mzML')
        text = (self.folder / 'in.mzML').read_text().replace('MGF format', 'MGF file')
        text, count = re.subn(r'name="peak intensity" value="1000"[^>]*/>',
                              'name="intensity" value="1000"/>', text)
        self.assertEqual(count, 1)
        self.assert_converts(self.write('in.mzML', text.replace('scan start time', 'scan time')))
        self.assertIn('PEPMASS=500.25 1000', self.peakline('convert', 'out.mzML', '--to', 'mgf').stdout)
        self.write('in.mzML', text.replace('scan start time', 'odd'))
        self.peakline('convert', 'in.mzML', '-o', 'out.mzML')
        self.assertIn('name="odd"', (self.folder / 'out.mzML').read_text())


if __name__ == '__main__':
    support.main(programs=['FileInfo'])
