"""What real mzML files do."""
import gzip
import json
import math
import random
import struct
import zlib

import support
from support.spectra import (CENTROID, CHARGE, INTENSITY, MZ, NAMESPACE, NOISE, PLAIN, PROFILE, TIME,
                             WAVELENGTH, ZLIB,
                             array, arrays, chromatogram, elements, mzml, pack, points, precursor, random_run,
                             spectrum, term, terms)

POINTS = [(0, 100.0, 5.0), (0, 200.0, 6.0)]


def zstd(data):
    """A frame of one raw block, which needs no compressor."""
    return b'\x28\xb5\x2f\xfd\xa0' + struct.pack('<I', len(data)) + struct.pack('<I',
                                                                                len(data) << 3 | 1)[:3] + data


def shuffle(data, width):
    return b''.join(data[byte::width] for byte in range(width))


class Case(support.Case):
    def read(self, *spectra, **options):
        return points(self.rows('convert', self.write('in.mzML', mzml(spectra, **options))))

    def info(self, path, *options):
        return json.loads(self.peakline('info', '--json', path, *options).stdout)

    def copy(self, *spectra, **options):
        self.peakline('convert', self.write('in.mzML', mzml(spectra, **options)), '-o', 'out.mzML')
        return self.folder / 'out.mzML'


class Metadata(Case):
    def test_times_become_seconds(self):
        for unit, value in ('UO:0000031', 1.5), ('UO:0000010', 90), ('UO:0000028', 90000):
            text = mzml([spectrum(scan=term(1000016, value, unit=unit))],
                        chromatograms=chromatogram([0, value], [1, 2], unit))
            facts = self.info(self.write('in.mzML', text))
            self.assertEqual((facts['rt'], facts['chromatogram_rt']), ([90, 90], [0, 90]))
        odd = mzml([spectrum(scan=term(1000016, 1, unit='UO:0000008'))])
        self.assert_fails('info', self.write('in.mzML', odd), saying=['spectrum 0', 'UO:0000008'])

    def test_parameter_groups_are_resolved_everywhere(self):
        content = {'level': term(1000511, 2) + term(PROFILE), 'time': term(1000016, 7),
                   'ion': term(1000744, 500.5),
                   'mz': term(1000521) + term(ZLIB) + term(MZ)}
        groups = ''.join(f'<referenceableParamGroup id="{key}">{text}</referenceableParamGroup>'
                         for key, text in content.items())
        use = {key: f'<referenceableParamGroupRef ref="{key}"/>' for key in content}
        one = spectrum([0, 0], level=None, params=use['level'], scan=use['time'],
                       precursor=precursor(1).replace(term(1000744, 1), use['ion']),
                       arrays=array(MZ, [100, 200], 'f', ZLIB, params=use['mz']) + array(INTENSITY, [5, 6]))
        self.assertEqual(self.read(one, groups=groups), POINTS)
        self.assertIn('RTINSECONDS=7\nPEPMASS=500.5\n',
                      self.peakline('convert', 'in.mzML', '--to', 'mgf').stdout)
        self.peakline('convert', 'in.mzML', '-o', 'out.mzML', '--compression', 'none', '--representation',
                      'centroid')
        written, = elements(self.folder / 'out.mzML')
        self.assertEqual(arrays(written)[MZ], [100, 200])
        self.assertEqual({CENTROID, PROFILE, 1000511} & set(terms(written)), {CENTROID, 1000511})

    def test_unknown_things_are_carried_through(self):
        odd = array(0, data=b'opaque',
                    params=term(1000523) + term(1009998, name='odd compression') + term(NOISE))
        copy = self.copy(spectrum([1], [2], params=term(1009999, 'µ &amp; m'), extra=odd,
                                  scan='<userParam name="&lt;b&gt;" value="x"/>'),
                         chromatograms=chromatogram([1, 2], [3, 4], 'UO:0000031'))
        written, = elements(copy)
        self.assertEqual(terms(written)[1009999], 'µ & m')
        self.assertEqual(written.find(f'.//{NAMESPACE}userParam').get('name'), '<b>')
        self.assertIn('b3BhcXVl', copy.read_text())
        self.assertEqual(arrays(elements(copy, 'chromatogram')[0]), {TIME: [1, 2], INTENSITY: [3, 4]})
        self.assertEqual([step['action'] for step in self.info(copy)['history']],
                         ['making', 'file format conversion'])

    def test_uv_spectra_are_no_mass_spectra(self):
        light = spectrum([0, 0], level=None, arrays=array(WAVELENGTH, [254, 280]) + array(INTENSITY, [1, 2]))
        self.assertEqual(self.read(spectrum([100, 200], [5, 6]), light), POINTS)
        self.assertEqual(self.info('in.mzML')['ms_levels'], {'none': 1, '1': 1})
        self.assertIn('1 skipped', self.peakline('smooth', 'in.mzML', '-o', 'out.mzML').stderr)
        self.assertEqual(arrays(elements(self.folder / 'out.mzML')[1])[WAVELENGTH], [254, 280])

    def test_the_whole_id_is_the_key(self):
        self.read(spectrum([1], [1], name='sample=1 cycle=2'), spectrum([2], [2], name='sample=2 cycle=2'))
        self.assertEqual(points(self.rows('filter', 'in.mzML', '--id', 'sample=2 cycle=2')), [(1, 2, 2)])

    def test_version_1_0(self):
        one = spectrum([100, 200], [5, 6], 2, 3, precursor=precursor(400, 2), name='S 19')
        text = mzml([one], version='1.0').replace('<scanList count="1">', '<spectrumDescription>')
        text = text.replace('</scanList>', '').replace('</precursorList>',
                                                       '</precursorList></spectrumDescription>')
        self.peakline('convert', self.write('old.mzML', text.replace('MS:1000744', 'MS:1000040')), '-o',
                      'new.mzML')
        written, = elements(self.folder / 'new.mzML')
        self.assertEqual([terms(written)[key] for key in (1000511, 1000016, 1000744, 1000041)],
                         ['2', '3', '400', '2'])
        self.assertEqual((written.get('id'), arrays(written)[MZ]), ('id=S%2019', [100, 200]))

    def test_encodings_and_markup(self):
        text = mzml([spectrum([100, 200], [5, 6],
                              params=term(1000796, 'é') + '<!-- </spectrum> <binary> -->')])
        variants = [text.replace('utf-8', 'ISO-8859-1').encode('latin-1'), text.encode('utf-16'),
                    text.encode('utf-8-sig'),
                    gzip.compress(text[:99].encode()) + gzip.compress(text[99:].encode()),
                    text.replace('<binary>AAAA', '<binary>\r\n AA&#13;AA').replace('</binary>',
                                                                                   '\n</binary >').encode()]
        for content in variants:
            written = self.peakline('convert', '-', '--to', 'mgf', input=content, text=False).stdout.decode()
            self.assertIn('TITLE=é\n', written)
            self.assertIn('100 5\n200 6\n', written)

    def test_a_declared_encoding_is_followed(self):
        def titled(title, encoding):
            return mzml([spectrum([1], [1], params=term(1000796, title))]).replace('utf-8', encoding)

        for title, encoding in [('5 €', 'ISO-8859-15'), ('Łódź', 'ISO-8859-2'), ('Łódź', 'latin2'),
                                ('проба', 'windows-1251'), ('試料 C:\\表', 'Shift_JIS'), ('样品', 'GB2312'),
                                ('בדיקה', 'windows-1255'), ('5 € – µ', 'windows-1252')]:
            text = titled(title, encoding).replace('making', title)
            self.write('in.mzML', text.encode(encoding))
            self.assertIn(f'TITLE={title}\n', self.peakline('convert', 'in.mzML', '--to', 'mgf').stdout)
            self.assertEqual(self.info('in.mzML')['history'][0]['action'], title)
        for encoding in 'UTF-7', 'IBM037', 'runes':
            self.assert_fails('info', self.write('in.mzML', titled('a', encoding)),
                              saying=['in.mzML: line 1', f"'{encoding}'"])
        self.assert_fails('info', self.write('in.mzML', titled('é', 'utf-8').encode('cp1252')),
                          saying=['line 5', 'not in the encoding'])

    def test_characters_that_an_encoding_does_not_define_are_read(self):
        xml = mzml([spectrum([1], [1], params=term(1000796, 'a\x81\x80b'))]).replace('utf-8', 'ISO-8859-1')
        mgf = 'BEGIN IONS\nTITLE=a{}b\n1 2\nEND IONS\n'
        for content, title in [(xml.encode('latin-1'), 'a\x81€b'),
                               (mgf.format('\x81\x80').encode('latin-1'), 'a\x81€b'),
                               (mgf.format('\ud800𝛼').encode('utf-16', 'surrogatepass'), 'a\ufffd𝛼b')]:
            written = self.peakline('convert', self.write('in', content), '--to', 'mgf').stdout
            self.assertIn(f'TITLE={title}\n', written)

    def test_an_assumed_encoding_is_named(self):
        for text in 'BEGIN IONS\nTITLE=é\n1 2\nEND IONS\n', 'spot,mz,intensity\né,1,2\n':
            self.write('in', text.encode('cp1252'))
            self.assertIn('Windows-1252', self.peakline('info', 'in').stderr)
            self.assertEqual(self.peakline('info', self.write('in', text)).stderr, '')

    def test_each_of_many_groups_is_found(self):
        groups = ''.join(f'<referenceableParamGroup id="g{time}">{term(1000016, time)}'
                         '</referenceableParamGroup>' for time in range(50))
        copy = self.copy(*[spectrum([1], [1], scan=f'<referenceableParamGroupRef ref="g{time}"/>')
                           for time in (49, 7, 23)], groups=groups)
        rows = self.rows('convert', copy, '--to', 'dta2d')
        self.assertEqual([row['#SEC'] for row in rows], ['49', '7', '23'])

    def test_a_group_that_refers_to_itself(self):
        reference = '<referenceableParamGroupRef ref="g"/>'
        self.read(spectrum([1], [1], params=reference),
                  groups=f'<referenceableParamGroup id="g">{reference}</referenceableParamGroup>')
        self.peakline('convert', 'in.mzML', '--to', 'mzML', '--representation', 'profile', timeout=60)

    def test_a_polymer_ladder_is_no_profile(self):
        ladder = [1027.7 + 58.04 * i for i in range(50)]
        self.assertEqual(self.info(self.write('in.mzML', mzml([spectrum(ladder, ladder)])))['centroid'], 1)

    def test_the_data_decide_between_profile_and_centroid(self):
        draw = random.Random(1)
        grid = [500 + 0.05 * i for i in range(400)]
        gapped = [500 + 3.7 * peak + 0.004 * i for peak in range(40) for i in range(7)]
        scattered = sorted(draw.uniform(200, 2000) for _ in grid)
        isotopes = [700 + 50 * ion + 1.003 / 2 * i for ion in range(20) for i in range(5)]
        cases = [(grid, 'profile'), (gapped, 'profile'), (scattered, 'centroid'), (isotopes, 'centroid')]
        for mz, kind in cases:
            heights = [100 * math.exp(-(i % 7 - 3) ** 2 / 4) for i in range(len(mz))]
            wrong = term(CENTROID if kind == 'profile' else PROFILE)
            spectra = [spectrum(mz, heights)] + [spectrum(mz, heights, params=wrong)] * (mz is not isotopes)
            facts = self.info(self.write('in.mzML', mzml(spectra)))
            self.assertEqual((facts[kind], facts['mislabelled']), (len(spectra), len(spectra) - 1))
        self.write('in.mzML', mzml([spectrum(grid, grid, params=term(CENTROID))]))
        self.assertIn('1 profile, 0 centroid; 1 against', self.peakline('smooth', 'in.mzML').stderr)
        self.assertIn('0 profile, 1 centroid)',
                      self.peakline('smooth', 'in.mzML', '--representation', 'centroid').stderr)


class Arrays(Case):
    def values(self, count, **options):
        one = spectrum(range(count), arrays=array(MZ, range(count)) + array(INTENSITY, **options))
        return [intensity for _, _, intensity in self.read(one)]

    def test_empty_arrays(self):
        for packing, data in (PLAIN, b''), (ZLIB, b''), (ZLIB, zlib.compress(b'')), (1003782, zstd(b'')):
            self.assertEqual(self.values(0, packing=packing, data=data), [])
        text = mzml([spectrum()]).replace('<binary></binary>', '<binary/>')
        self.assertEqual(self.info(self.write('in.mzML', text))['empty'], 1)

    def test_number_types(self):
        for kind in 'dfqi':
            self.assertEqual(self.values(3, values=[1, -2, 70000], kind=kind, packing=ZLIB), [1, -2, 70000])

    def test_numpress(self):
        scale = struct.pack('>d', 10)
        # Worked by hand from the paper: 29.9 is a step of -1 from the line through 10 and 20.
        linear = [scale + pack([100, 200][:count], 'I') + b'\xff' * (count == 3) for count in range(4)]
        pic = [b'', b'\x80', b'\x87\x50', b'\x87\x56\x21']
        slof = [scale + pack([0, 10, 20][:count], 'H') for count in range(4)]
        codings = [(linear, [10, 20, 29.9]), (pic, [0, 5, 0x12]), (slof, [0, math.e - 1, math.e ** 2 - 1])]
        for offset, (samples, expected) in enumerate(codings):
            for first, squeeze in (1002312, bytes), (1002746, zlib.compress), (1003783, zstd):
                for count, data in enumerate(samples):
                    found = self.values(count, packing=first + offset, data=squeeze(data))
                    self.assertEqual([round(value, 9) for value in found],
                                     [round(value, 9) for value in expected[:count]])
        two_terms = term(1000523) + term(1002313) + term(ZLIB) + term(INTENSITY)
        self.assertEqual(self.values(3, data=zlib.compress(pic[3]), params=two_terms), [0, 5, 0x12])

    def test_zstd(self):
        values = [1.5, 2.25, 1.5]
        dictionary = pack([32, 2], 'Q') + shuffle(pack(values[:2]), 8) + bytes([0, 1, 0])
        for packing, data in (1003780, pack(values)), (1003781, shuffle(pack(values), 8)), (1003782,
                                                                                            dictionary):
            self.assertEqual(self.values(3, packing=packing, data=zstd(data)), values)

    def test_unsorted_points_take_their_arrays_along(self):
        extra = array(CHARGE, [3, 1, 2], 'i') + array(NOISE, [0.3, 0.1, 0.2])
        written, = elements(self.copy(spectrum([30, 10, 20], [7, 8, 9], extra=extra)))
        self.assertEqual(arrays(written),
                         {MZ: [10, 20, 30], INTENSITY: [8, 9, 7], CHARGE: [1, 2, 3], NOISE: [0.1, 0.2, 0.3]})

    def test_damaged_arrays_name_their_spectrum(self):
        unknown = term(1000523) + term(1009998, name='wavelet squeezing') + term(INTENSITY)
        cases = [({'values': [1, math.nan]}, 'NaN'), ({'values': [1, math.inf], 'kind': 'f'}, 'infinity'),
                 ({'values': [1, 2], 'params': unknown}, 'wavelet squeezing'),
                 ({'values': [1]}, '1 intensities'),
                 ({'data': b'x' * 17}, '17 bytes'),
                 ({'data': zlib.compress(pack([1, 2]))[:-2], 'packing': ZLIB}, 'zlib'),
                 ({'data': zstd(pack([24, 1, 0], 'Q') + b'\0\5'), 'packing': 1003782}, 'dictionary')]
        for options, cause in cases:
            text = mzml([spectrum([1], [1]),
                         spectrum([1, 2], arrays=array(MZ, [1, 2]) + array(INTENSITY, **options))])
            self.assert_fails('convert', self.write('in.mzML', text), '-o', 'out.mzML',
                              saying=['in.mzML', 'spectrum 1 (scan=2)', cause])


class Damage(Case):
    def test_truncation_is_never_a_quiet_end(self):
        self.peakline('convert', self.write('in.mzML', random_run(1, 3)[0]), '-o', 'whole.mzML')
        whole = (self.folder / 'whole.mzML').read_bytes()
        ends = [whole.index(b'</spectrum>') + 12, whole.index(b'<indexList'), *range(20, len(whole) - 2, 397)]
        for content in [whole[:end] for end in ends] + [gzip.compress(whole)[:-4]]:
            self.assert_fails('convert', self.write('cut.mzML', content), '-o', 'out.tsv',
                              saying=['cut.mzML', 'truncated'])

    def test_a_wrong_index_is_found_and_mended(self):
        text, expected = random_run(2)
        self.peakline('convert', self.write('in.mzML', text), '-o', 'good.mzML')
        good = (self.folder / 'good.mzML').read_text()
        self.assertEqual(self.info('good.mzML', '--check')['check'],
                         {'data': 'ok', 'index': 'ok', 'checksum': 'ok'})
        for bad, cause in (good.replace('<run ', '<run    '), 'index'), (good.replace('maker', 'baker'),
                                                                         'checksum is'):
            self.assert_fails('info', '--check', self.write('bad.mzML', bad), saying=['bad.mzML', cause])
            self.peakline('convert', 'bad.mzML', '-o', 'mended.mzML')
            self.info('mended.mzML', '--check')
            self.assertEqual(points(self.rows('convert', 'mended.mzML')), expected)

    def test_errors_give_the_line(self):
        text = mzml([spectrum([1], [1]), spectrum([1], [1], params='<a></b>')])
        self.assert_fails('info', self.write('in.mzML', text), saying=['in.mzML: line 6', 'mismatched tag'])

    def test_entities_and_limits(self):
        text = mzml([spectrum([1], [1])])
        cases = [(text.replace('<mzML', '<!DOCTYPE mzML [<!ENTITY e SYSTEM "other.txt">]><mzML'), 'entities'),
                 (text.replace('<scan>', '<a>' * 200), 'deeper'),
                 (text.replace('Length="1"', 'Length="99999999999"'), 'limit')]
        for content, cause in cases:
            self.assert_fails('info', self.write('in.mzML', content), saying=['in.mzML', cause])


if __name__ == '__main__':
    support.main()
