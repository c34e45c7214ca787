"""What real files in the other formats do."""
import gzip
import json
import math
import struct
import zlib

import support
from support.spectra import CHARGE, arrays, elements, encode, mzml, pack, points, spectrum, term, terms

POINTS = [(0, 100.5, 5.0), (0, 200.25, 6.5)]


class Case(support.Case):
    def read(self, content, name='input'):
        return points(self.rows('convert', self.write(name, content)))

    def as_mzml(self, path):
        self.peakline('convert', path, '-o', 'out.mzML')
        return elements(self.folder / 'out.mzML')


class Text(Case):
    def test_every_dialect_gives_the_same_spectrum(self):
        plain = 'mz\tintensity\n100.5\t5\n200.25\t6.5\n'
        dialects = [
            plain, plain.replace('\t', ','), plain.replace('\t', '   '), plain.replace('\n', '\r'),
            plain.replace('\n', '\r\n\r\n'), plain.replace('\t', ';').replace('.', ','), plain[13:-1],
            plain.encode('utf-8-sig'), plain.encode('utf-16'), plain.encode('utf-16-be'),
            gzip.compress(plain.encode()), gzip.compress(plain.encode()) + bytes(70000),
            'mz\tintensity\n[Da]\t[a.u.]\n100.5\t5\n200.25\t6.5\n',
            'mz\tintensity\n-\tcounts\n100.5\t5\n200.25\t6.5\n',
            ('Probe 5 µl – neu\n' + plain).encode('cp1252'), '"M/Z","Intens."\n"100,5","5"\n"200,25","6,5"\n',
            'Intensity\tS/N\tMass\n6.5\t9\t200.25\n5\t9\t100.5\n',
            'TYPE MASSSPEC\n1.005E+2\t 5\n200.25\t 65e-1\n',
            'SPECTRUM - MS\n2019 run.raw\nFTMS + p ESI Full ms\nData points: 2\nMass\tIntensity\n'
            + plain[13:],
            'Spectrum: C:\\data\\0_A1\\fid\n\nm/z time Intens. SN\n100.5 1 5 3\n200.25 2 6.5 3\n']
        for content in dialects:
            self.assertEqual(self.read(content), POINTS, content)
        self.assertEqual(points(self.rows('convert', '-', input=plain, env={'LC_ALL': 'de_DE.UTF-8'})),
                         POINTS)

    def test_a_damaged_row_gives_its_line(self):
        for row in '7.5\tx', '7.5', '7.5\tnan', '7.5\tinf', '7.5\t1\t2', '7.5\t1,234', 'the end', '#N/A\t1':
            path = self.write('in.tsv', 'mz\tintensity\n' + '1.5\t2\n' * 50 + row + '\n9\t9\n')
            self.assert_fails('convert', path, '-o', 'out.tsv', saying=['in.tsv: line 52'])

    def test_headings_of_two_words_do_not_shift_the_columns(self):
        for header in 'm/z (Th) Intensity S/N', 'Centroid Mass  Height  Area':
            path = self.write('in.txt', f'{header}\n100.5 5 3\n')
            self.assert_fails('info', path, saying=['line 2', 'doubt'])
        self.assertEqual(self.read('m/z Intensity Peak label\n100.5 5 y1\n200.25 6.5\n'), POINTS)

    def test_a_key_column_parts_spectra(self):
        rows = 'spectrum\tmz\tintensity\n' + '1\t1.5\t1\n' * 3 + '11\t2.5\t2\n'
        self.assertEqual(self.read(rows), [(0, 1.5, 1)] * 3 + [(1, 2.5, 2)])
        self.assert_fails('info', self.write('in.tsv', rows + '1\t3\t3\n'), saying=['line 6', 'not together'])
        spots = self.as_mzml(self.write('in.csv', 'spot,mz,intensity\nA1,1,1\nB2,2,2\n'))
        self.assertEqual([one.get('id') for one in spots], ['spot=A1', 'spot=B2'])

    def test_times_without_a_key_column_give_a_warning(self):
        rows = 'RT (min),mz,intensity\n1,100,5\n2,100,7\n'
        self.assertIn('all rows form one spectrum', self.peakline('info', self.write('in.csv', rows)).stderr)
        keyed = self.write('in.csv', 'scan,rt,mz,intensity\n1,1,100,5\n2,2,100,7\n')
        self.assertEqual(self.peakline('info', keyed).stderr, '')

    def test_a_gzip_header_across_two_blocks(self):
        def member(header, text):
            stored = struct.pack('<BHH', 1, len(text), len(text) ^ 0xFFFF) + text
            return header + stored + struct.pack('<II', zlib.crc32(text), len(text))
        # An extra field as bgzip writes it, a name, a comment, and the header's own checksum.
        full = b'\x1f\x8b\x08\x1e' + bytes(6) + b'\6\0BC\2\0xy' + b'name\0note\0'
        second = member(full + struct.pack('<H', zlib.crc32(full) & 0xFFFF), b'200.25 6.5\n')
        for inside in range(1, len(full) + 3, 3):
            first = member(b'\x1f\x8b\x08' + bytes(7), b'100.5 5\n'.rjust(2 ** 16 - 23 - inside))
            self.assertEqual(self.read(first + second), POINTS, inside)

    def test_spots_reach_the_table_of_peaks(self):
        peak = ''.join(f'A1,{500 + i / 50},{1000 * 2 ** -((i - 200) / 3) ** 2 + i % 3}\n' for i in range(400))
        rows = self.rows('pick', self.write('in.csv', f'spot,mz,intensity\n{peak}B2,600,2\n'))
        self.assertEqual([(row['spot'], round(float(row['mz']))) for row in rows], [('A1', 504), ('B2', 600)])

    def test_charges_as_people_write_them(self):
        rows = 'mz,intensity,charge\n100,1,2+\n200,1,3-\n300,1,-4\n400,1,\n'
        self.assertEqual(arrays(self.as_mzml(self.write('in.csv', rows))[0])[CHARGE], [2, 3, 4, 0])
        self.assert_fails('info', self.write('in.csv', rows + '500,1,65537\n'), saying=['line 6', 'charge'])

    def test_what_is_no_spectrum(self):
        cases = [(b'', 'empty'), (b'\n \n', 'empty'), (b'>P1\nMKV\n', 'no table'),
                 (b'mz,intensity\n', 'no rows'),
                 (b'<html></html>', 'XML'), (b'\x89PNG\r\n\0\0', 'binary'), (b'PK\3\4', 'zip'),
                 (b'\1\xa1' + 'Finnigan'.encode('utf-16-le'), 'ThermoRawFileParser')]
        for content, cause in cases:
            self.assert_fails('convert', self.write('input', content), '-o', 'out.mzML',
                              saying=['input', cause])
        self.assert_fails('convert', 'missing.mzML', '-o', 'out.mzML',
                          saying=['missing.mzML', 'No such file'])
        (self.folder / 'run.d').mkdir()
        self.assert_fails('info', 'run.d', saying=['run.d', 'msconvert'])


class PeakLists(Case):
    def test_mgf(self):
        text = ('# comment\rCHARGE=2+ and 3+\rCOM=x\r\rBEGIN IONS\rTITLE=a=b <c>\rPEPMASS=400.5\r'
                'SCANS[0]=17-19\rRTINSECONDS[0]=60-62\r100.5 5 2+\r! note\r200.25\t6.5\rEND IONS\r'
                'begin ions\rPEPMASS=500 1e4 3-\r1 1\rend ions')
        self.assertEqual(self.read(text), POINTS + [(1, 1, 1)])
        first, second = self.as_mzml('input')
        self.assertEqual([terms(first)[key] for key in (1000796, 1000797, 1000016)], ['a=b <c>', '17', '60'])
        self.assertEqual(arrays(first)[CHARGE], [2, 0])
        self.assertEqual([terms(second)[key] for key in (1000744, 1000042, 1000041, 1000129)],
                         ['500', '10000', '3', ''])
        self.assertIn('CHARGE=2+ and 3+\nSCANS=17\n100.5 5 2+\n',
                      self.peakline('convert', 'out.mzML', '--to=mgf').stdout)
        self.assert_fails('info', self.write('cut.mgf', text[:-9]), saying=['cut.mgf', 'truncated'])
        self.assert_fails('info', self.write('bad.mgf', text.replace('6.5', '6.x')),
                          saying=['bad.mgf: line 12'])

    def test_mgf_with_several_precursors(self):
        block = 'BEGIN IONS\nPEPMASS=500.25 9 2+\nPEPMASS=501.5 8 3+\n100 1\nEND IONS\n'
        done = self.peakline('convert', self.write('in.mgf', block), '--to', 'mgf')
        self.assertIn('PEPMASS=500.25 9\nCHARGE=2+', done.stdout)
        self.assertIn('several PEPMASS', done.stderr)

    def mgf_block(self, keys, head=''):
        """The terms of a block with these parameters, and the warnings."""
        self.write('in.mgf', f'{head}\nBEGIN IONS\n{keys.replace(";", chr(10))}\n700.35 100\nEND IONS\n')
        warnings = self.peakline('convert', 'in.mgf', '-o', 'out.mzML').stderr
        return terms(elements(self.folder / 'out.mzML')[0]), 'spectrum 0:' in warnings

    def test_mgf_ion_mode(self):
        negative, positive = 1000129, 1000130
        cases = [('CHARGE=1;IONMODE=Negative', '', negative, False),
                 ('ion_mode=neg;CHARGE=1', '', negative, False),
                 ('Polarity = -', '', negative, False), ('ION MODE=N', '', negative, False),
                 ('IONMODE=POSITIVE', 'IONMODE=negative', positive, False),
                 ('CHARGE=1', 'IONMODE=negative', negative, False),
                 ('', 'IONMODE=negative\nCHARGE=1', negative, False),
                 ('CHARGE=1;ADDUCT=[M+Cl]-', '', negative, False),
                 ('CHARGE=-1;IONMODE=n/a', '', negative, False),
                 ('CHARGE=1+;IONMODE=negative', '', negative, True),
                 ('IONMODE=negative;CHARGE=1+', '', negative, True),
                 ('CHARGE=1+', 'IONMODE=negative', positive, True),
                 ('IONMODE=negative', 'CHARGE=2+', negative, True),
                 ('CHARGE=1+;IONMODE=both', '', positive, True)]
        for keys, head, polarity, warns in cases:
            found, warned = self.mgf_block('PEPMASS=900.4;' + keys, head)
            self.assertEqual((polarity in found, warned), (True, warns), (keys, head))

    def test_mgf_ion_mode_reaches_the_mass(self):
        text = ('BEGIN IONS\nPEPMASS=900.4\nCHARGE=1\nIONMODE=Negative\n'
                '700.35 1000\n701.353 380\n702.356 88\n703.359 15\nEND IONS\n')
        ion, = self.rows('deisotope', self.write('in.mgf', text))
        self.assertAlmostEqual(float(ion['mass']), 701.357, 2)

    def test_mgf_keys_of_metabolomics(self):
        level, time, mz, charge = 1000511, 1000016, 1000744, 1000041
        cases = [('PRECURSOR_MZ=900.4;PRECURSOR_CHARGE=2', {level: '2', mz: '900.4', charge: '2'}, False),
                 ('PRECURSOR_MZ=1;PEPMASS=900.4;MS_LEVEL=MS3', {level: '3', mz: '900.4'}, False),
                 ('PEPMASS=700.35;MSLEVEL=1', {level: '1', mz: None}, False),
                 ('MSLEVEL=2', {level: '2'}, False),
                 ('RTINMINUTES=1.5', {time: '90'}, False),
                 ('RTINMINUTES=1.5;RTINSECONDS=91', {time: '91'}, False),
                 ('RETENTION_TIME=1.5 min', {time: '90'}, False), ('RETENTION_TIME=1.5', {time: None}, True),
                 ('RETENTION_TIME=1.5;RTINSECONDS=90', {time: '90'}, False),
                 ('PRECURSOR_MZ=None', {level: '1'}, False), ('PRECURSOR_MZ=9x', {level: '1'}, True)]
        for keys, expected, warns in cases:
            found, warned = self.mgf_block(keys)
            self.assertEqual(({key: found.get(key) for key in expected}, warned), (expected, warns), keys)

    def test_ms2(self):
        text = 'H\tExtractor\tx\nS\t010\t010\t500.5\nI\tRetTime\t1.5\nZ\t2\t999.99\n100.5 5\n200.25 6.5\n'
        self.assertEqual(self.read(text), POINTS)
        one, = self.as_mzml('input')
        self.assertEqual([one.get('id')] + [terms(one)[key] for key in (1000016, 1000744, 1000041)],
                         ['scan=10', '90', '500.5', '2'])

    def test_ms2_takes_a_corrected_precursor_from_the_z_line(self):
        cases = [('Z 2 998.98943', 499.998353, '2'), ('Z 2 999.9921', 500.5, '2'), ('Z 2 1000', 500.5, '2'),
                 ('Z 2 1002.007276', 500.5, '2'), ('Z 2 999.99\nZ 3 1499.5', 500.5, None),
                 ('Z 2 998.98943\nZ 3 1510.1234', 499.998353, '2')]
        for lines, mz, charge in cases:
            one, = self.as_mzml(self.write('in.ms2', f'S 1 1 500.5\n{lines}\n100 1\n'))
            self.assertAlmostEqual(float(terms(one)[1000744]), mz, 5, lines)
            self.assertEqual(terms(one).get(1000041), charge, lines)
        self.assertIn('several precursors', self.peakline('info', 'in.ms2').stderr)

    def test_dta_is_told_from_a_table(self):
        text = '1001.007276 2\n100.5 5\n200.25 6.5\n300 1\n'
        for name in 'in.dta', 'input':
            self.assertEqual(self.read(text, name), POINTS + [(0, 300, 1)])
            self.assertAlmostEqual(float(terms(self.as_mzml(name)[0])[1000744]), 501.007276, 5)
        self.assertEqual(len(self.read('400 2\n300 5\n200 6\n100 1\n')), 4)

    def test_dta2d(self):
        self.assertEqual(self.read('#MIN\tINT\tMZ\n1\t5\t100.5\n1\t6.5\t200.25\n2\t1\t1\n'),
                         POINTS + [(1, 1, 1)])
        self.assertEqual([terms(one)[1000016] for one in self.as_mzml('input')], ['60', '120'])


class OlderXml(Case):
    def test_mzxml(self):
        pairs = [100.5, 5, 200.25, 6.5]
        scans = (f'<scan num="1" msLevel="1" peaksCount="2" polarity="-" retentionTime="PT1M30S">'
                 f'<peaks precision="32">{encode(pack(pairs, "f", ">"))}</peaks>'
                 '<scan num="2" msLevel="2" peaksCount="2" retentionTime="PT1H0.5S">'
                 '<precursorMz precursorCharge="2">\n200.25\n</precursorMz>'
                 f'<peaks precision="64" compressionType="zlib">'
                 f'{encode(zlib.compress(pack(pairs, "d", ">")))}</peaks>'
                 '</scan></scan><scan num="3" msLevel="1" peaksCount="0">'
                 '<peaks precision="32">AAAAAAAAAAA=</peaks></scan>')
        for text in f'<msRun>{scans}</msRun>', f'<mzXML><msRun scanCount="3">{scans}</msRun></mzXML>':
            self.assertEqual(self.read(text), POINTS + [(1, *point[1:]) for point in POINTS])
            first, second, _ = map(terms, self.as_mzml('input'))
            self.assertEqual([first[1000016], first[1000129], second[1000016], second[1000744]],
                             ['90', '', '3600.5', '200.25'])
            cut = self.write('cut', text[:text.index('</scan>') + 7])
            self.assert_fails('info', cut, saying=['truncated'])

    def test_mzdata(self):
        def data(values, kind, order, length):
            return (f'<data precision="{32 if kind == "f" else 64}" endian="{order}" length="{length}">'
                    f'{encode(pack(values, kind, "<" if order == "little" else ">"))}</data>')
        for order, length in ('little', 2), ('big', 2), ('big', 7):
            text = ('<mzData><spectrumList count="1"><spectrum id="4">'
                    f'<mzArrayBinary>{data([100.5, 200.25], "d", order, length)}</mzArrayBinary>'
                    f'<intenArrayBinary>{data([5, 6.5], "f", order, length)}</intenArrayBinary>'
                    '</spectrum></spectrumList></mzData>')
            self.assertEqual(self.read(text), POINTS)
            self.assertEqual('declared number of points' in self.peakline('info', 'input').stderr,
                             length != 2)


def netcdf(variables):
    """A classic netCDF file of {name: (values, attributes)}, each variable with a dimension of its own."""
    def name(text):
        return pack([len(text)], 'i', '>') + text.encode() + bytes(-len(text) % 4)

    def whole(*numbers):
        return pack(numbers, 'i', '>')

    def header(start):
        text = b'CDF\1' + whole(0, 10, len(variables))
        text += b''.join(name('of_' + key) + whole(len(values)) for key, (values, _) in variables.items())
        text += whole(0, 0, 11, len(variables))
        for place, (key, (values, attributes)) in enumerate(variables.items()):
            text += name(key) + whole(1, place, 12 if attributes else 0, len(attributes))
            text += b''.join(name(what) + whole(6, 1) + pack([value], 'd', '>')
                             for what, value in attributes.items())
            text += whole(4, 4 * len(values), start)
            start += 4 * len(values)
        return text
    return header(len(header(0))) + b''.join(whole(*values) for values, _ in variables.values())


class Andi(Case):
    def test_scaled_values_and_nothing_but_the_data(self):
        content = netcdf({'scan_index': ([0, 2], {}), 'mass_values': ([402, 801, 4], {'scale_factor': 0.25}),
                          'intensity_values': ([0, 3, 4], {'scale_factor': 0.5, 'add_offset': 5})})
        self.assertEqual(self.read(content), POINTS + [(1, 1, 7)])
        self.assertEqual(self.read(gzip.compress(content)), POINTS + [(1, 1, 7)])
        self.assert_fails('convert', self.write('cut.cdf', content[:-4]), '-o', 'out.tsv',
                          saying=['truncated'])

    def test_scan_index_decides(self):
        for starts, counts, sizes in [([0, 2, 4], [4, 4, 2], [2, 2, 2]), ([0, 2, 4], [1, 1, 1], [2, 2, 2]),
                                      ([0, -1, 2, -1], [2, 2, 4, 0], [2, 0, 4, 0])]:
            self.write('in.cdf', netcdf({'scan_index': (starts, {}), 'point_count': (counts, {}),
                                         'mass_values': (range(1, 7), {}),
                                         'intensity_values': ([1] * 6, {})}))
            done = self.peakline('convert', 'in.cdf')
            scans = [scan for scan, size in enumerate(sizes) for _ in range(size)]
            self.assertEqual(points(support.table(done.stdout)), list(zip(scans, range(1, 7), [1] * 6)))
            self.assertIn('scan_index', done.stderr)

    def test_nominal_masses_are_centroids_whatever_the_flag(self):
        masses = range(60, 120)
        for heights, peaks in ([mz * mz % 17 + 1 for mz in masses], 60), \
                              ([1000 * 2 ** -((mz - 90) / 3) ** 2 for mz in masses], 1):
            self.write('in.mzML', mzml([spectrum(masses, heights, params=term(1000128))]))
            self.assertEqual(len(self.rows('pick', 'in.mzML')), peaks)

    def test_chromatography_only(self):
        path = self.write('uv.cdf', netcdf({'ordinate_values': ([1, 2], {})}))
        self.assert_fails('info', path, saying=['uv.cdf', 'holds no mass spectra'])


class Bruker(Case):
    def spot(self, name='A1', order='<', comma=False, **changes):
        settings = {'TD': 3, 'DELAY': 40000, 'DW': 0.5, 'ML1': 415663.25, 'ML2': 254.5, 'ML3': -0.05,
                    'POLARI': 1,
                    'BYTORDA': int(order == '>'), 'SPOTNO': f'<{name}>', **changes}
        folder = self.folder / 'plate' / f'0_{name}' / '1' / '1SRef'
        folder.mkdir(parents=True, exist_ok=True)
        text = ''.join(f'##${key}= {value} \r\n' for key, value in settings.items())
        (folder / 'acqu').write_text(text.replace('.', ',') if comma else text)
        (folder / 'fid').write_bytes(struct.pack(order + '3i', 7, 70000, 9))
        return folder

    def assert_flight_times(self, time_of):
        found = points(self.rows('convert', 'plate'))
        self.assertEqual([intensity for _, _, intensity in found], [7, 70000, 9])
        for sample, (_, mz, _) in enumerate(found):
            self.assertAlmostEqual(time_of(mz), 40000 + 0.5 * sample, 6)

    def test_a_folder_given_as_dots_keeps_its_name(self):
        self.spot()
        for path in 'plate/.', 'plate/0_A1/../':
            self.peakline('convert', path, '--out-dir', 'out')
            self.assertEqual([file.name for file in (self.folder / 'out').iterdir()], ['plate.mzML'])

    def test_plain_calibration(self):
        for options in {}, {'order': '>'}, {'comma': True}, {'ML3': 0}:
            self.spot(**options)
            self.assert_flight_times(lambda mz: 254.5 + math.sqrt(1e12 / 415663.25 * mz)
                                     + options.get('ML3', -0.05) * mz)

    def test_other_calibrations_are_applied_and_announced(self):
        curve = 'V1.0CCalibPolynomial V1.0VectorDouble'
        lift = (f'<V1.0CLift2CalibrationConstants V3.0CTOFCalibrationConstants 1 1 0 0 0 2 1 '
                f'{curve} 2 5 5 1 1 1 {curve} 2 0 1 1 1 1 V1.0VectorDouble 1 0 0 0 9000 9000 900 '
                f'{curve} 3 -200 1200 2 900 8 30 {curve} 2 0 1>')
        cases = [({'NTBCal': '<V1.0CTOF2CalibrationConstants 1 1 200 1e6 2 -0.01 -3 2>'}, 'cubic',
                  lambda mz: 200 + 1000 * (mz - 3) ** 0.5 + 2 * (mz - 3) - 0.01 * (mz - 3) ** 1.5),
                 ({'HPClUse': 'yes', 'HPClBLo': 500, 'HPClBHi': 2000,
                   'HPCStr': '<V1.0VectorDouble 1 0.25 c2 0>',
                   'ML1': 1e6, 'ML3': 0}, 'high-precision', lambda mz: 254.5 + 1000 * (mz + 0.25) ** 0.5),
                 ({'NTBCal': lift, 'TLift': 544}, 'LIFT', lambda mz: 8800 + 1200 * mz ** 0.5 + 2 * mz)]
        for changes, kind, time_of in cases:
            self.spot(**changes)
            self.assert_flight_times(time_of)
            self.assertRegex(self.peakline('info', 'plate').stderr, f'warning.*{kind}.*ppm')

    def test_a_plate_keeps_its_spots(self):
        folder = self.spot('B2', POLARI=0)
        self.spot('A1')
        self.assertEqual([(one.get('spotID'), one.get('id')) for one in self.as_mzml('plate/')],
                         [('A1', 'spot=A1 file=0_A1/1/1SRef/fid'), ('B2', 'spot=B2 file=0_B2/1/1SRef/fid')])
        self.assertEqual(json.loads(self.peakline('info', '--json', folder / 'fid').stdout)['negative'], 1)

    def test_a_correction_that_was_never_fitted(self):
        self.spot(HPClUse='yes', HPClBLo=0, HPClBHi=4000, HPClOrd=0, HPCStr='<>')
        self.assert_flight_times(lambda mz: 254.5 + (1e12 * mz / 415663.25) ** 0.5 - 0.05 * mz)

    def test_a_short_fid(self):
        self.spot(TD=4)
        done = self.peakline('convert', 'plate')
        self.assertEqual(len(support.table(done.stdout)), 3)
        self.assertIn('3 of 4 samples', done.stderr)

    def test_damage(self):
        for changes, cause in ({'ML1': 0}, 'ML1'), ({'TLift': 544}, 'LIFT'):
            self.spot(**changes)
            self.assert_fails('convert', 'plate', '-o', 'out.mzML', saying=['0_A1/1/1SRef/fid', cause])


if __name__ == '__main__':
    support.main()
