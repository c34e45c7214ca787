"""imzML is read and written, and its pixels reach the tables and the other formats."""
import json
import math
import resource
import shutil
import unittest
import uuid

import support
from support import images, spectra

PIXELS = [((1, 1), [100.5, 200.25], [3, 4]), ((2, 1), [], []), ((1, 2), [150.125, 300, 400], [5, 6, 70])]
SHARED_MZ = [((x, y), [100.5, 200.25], [x, 10 * y]) for y in (1, 2) for x in (1, 2, 3)]


def table_of(pixels):
    return [(index, mz, intensity, *place)
            for index, (place, *arrays) in enumerate(pixels) for mz, intensity in zip(*arrays)]


def pattern(centre):
    """A profile of one singly charged peptide."""
    mz = [centre - 3 + i / 100 for i in range(1000)]
    return mz, [sum(1e4 * share * math.exp(-((at - centre - k * 1.003) / 0.04) ** 2 / 2)
                    for k, share in enumerate([1, 0.55, 0.18, 0.04])) for at in mz]


class Images(support.Case):
    def put(self, pixels, change=lambda text: text, **options):
        text, ibd = images.image(pixels, **options)
        self.write('in.ibd', ibd)
        return self.write('in.imzML', change(text))

    def points(self, path):
        return [tuple(map(float, row.values())) for row in self.rows('convert', path)]


class Reading(Images):
    def test_modes_types_and_compression(self):
        types = {**images.TYPES, 'b': images.imaging(1100000), 'h': images.imaging(1100001)}
        old = {**types, 'i': images.imaging(1000141), 'q': images.imaging(1000142)}
        negative = [((1, 1), [100.5, 200.25], [-3, 4])]
        for kinds in ('df', 'fd', 'fi', 'dq', 'fb', 'fh', 'fe'):
            for pixels, options in ((PIXELS, {}), (SHARED_MZ, {'continuous': True}),
                                    (negative, {'types': old}), (PIXELS, {'packing': spectra.ZLIB})):
                path = self.put(pixels, kinds=kinds, **{'types': types, **options})
                self.assertEqual(self.points(path), table_of(pixels), (kinds, options))

    def test_info(self):
        for checksum in ((1000090, 'md5'), (1000091, 'sha1'), (1000092, 'sha256')):
            path = self.put(SHARED_MZ, checksum=checksum)
            facts = json.loads(self.peakline('info', '--check', '--json', path).stdout)
            self.assertEqual([facts[key] for key in ('format', 'pixels', 'x', 'y', 'z')],
                             ['imzML', 6, [1, 3], [1, 2], None])
            self.assertEqual(facts['check']['checksum'], 'ok')
            self.write('in.ibd', (self.folder / 'in.ibd').read_bytes()[:-4] + bytes(4))
            self.assert_fails('info', '--check', path, saying=['in.ibd', 'checksum'])

    def test_spellings_of_the_uuid_and_of_the_names(self):
        for spelt in ('{%s}' % str(uuid.UUID(bytes=images.UUID)).upper(), uuid.UUID(bytes_le=images.UUID)):
            path = self.put(PIXELS, lambda text: text.replace(images.UUID.hex(), str(spelt)))
            self.assertEqual(self.points(path), table_of(PIXELS))
        (self.folder / 'in.ibd').rename(self.folder / 'in.IBD')
        self.assertEqual(self.points(path.rename(self.folder / 'in.mzML')), table_of(PIXELS))
        path = self.put(PIXELS, lambda text: text.replace(images.UUID.hex(), ''))
        self.assertIn('no UUID', self.peakline('info', path).stderr)

    def test_an_ibd_that_is_missing_foreign_or_short(self):
        path = self.put(PIXELS)
        ibd = (self.folder / 'in.ibd').read_bytes()
        for content, words in ((bytes(16) + ibd[16:], 'another file'), (ibd[:-1], 'truncated'),
                               (b'', 'truncated')):
            self.write('in.ibd', content)
            self.assert_fails('convert', path, '-o', 'out.mzML', saying=['in.ibd', words])
        (self.folder / 'in.ibd').unlink()
        self.assert_fails('info', path, saying=['in.ibd', 'No such file'])
        self.assertIn('.ibd', self.peakline('info', '-', input=path.read_text(), status=1).stderr)

    def test_descriptions_that_do_not_fit(self):
        offset = images.imaging(1000102, 16, 'external offset')
        for old, new, words in (
                (offset, offset.replace('"16"', '"-16"'), '-16'), (offset, '', 'offset is not stated'),
                (offset, offset.replace('"16"', '"8"'), 'within the UUID'),
                (images.TYPES['d'], images.TYPES['f'], '32 bits'),
                (images.position(1, 1), images.position(1), 'position y'),
                (images.position(1, 1), images.position(1, 1.5), '1.5'),
                (spectra.term(spectra.PLAIN), images.imaging(1005001, name='xz compression'), 'xz')):
            path = self.put(PIXELS, lambda text: text.replace(old, new, 1))
            self.assert_fails('info', path, saying=['spectrum 0', words])

    def test_a_folder_of_images(self):
        self.put([((x, 1), *pattern(1000.5)) for x in (1, 2)])
        self.assertIn('2 replicates', self.peakline('average', '.').stderr)

    def test_arrays_in_hdf5_are_refused(self):
        external = spectra.array(spectra.MZ, params=spectra.term(1002841, 'spectrum_MS_1000514_double'))
        path = self.write('in.mzML', spectra.mzml([spectra.spectrum(arrays=external)]))
        self.assert_fails('info', path, saying=['mzMLb'])


class Pixels(Images):
    def test_in_peaks_and_ions(self):
        path = self.put([((4, 7, 2), *pattern(1000.5)), ((5, 7, 2), *pattern(1010.5))])
        for command in ('pick', 'deisotope'):
            rows = self.rows(command, path)
            self.assertEqual(list(rows[0])[-3:], ['x', 'y', 'z'])
            self.assertEqual({(float(row['mz']) > 1007, row['x'], row['y'], row['z']) for row in rows},
                             {(False, '4', '7', '2'), (True, '5', '7', '2')})
        self.peakline('pick', path, '-o', 'picked.imzML')
        self.assertEqual([(place, round(mz[0], 2)) for place, mz, _ in
                          images.read(self.folder / 'picked.imzML')[1]],
                         [((4, 7, 2), 1000.5), ((5, 7, 2), 1010.5)])

    def test_in_calibrated_peaks_and_fingerprints(self):
        self.write('p.fasta', '>P1\nMAAGGSSTTWWRHLVDEPQNLIKLVNELTEFAKYLYEIARAEFVEVTKDAFLGSFLYEYSR\n')
        mz = [922.488, 927.4934, 1163.6307, 1305.7161, 1567.7427]
        self.peakline('pick', self.put([((4, 7, 2), mz, [9] * 5)]), '-o', 'peaks.tsv')
        calibrated = self.rows('calibrate', 'peaks.tsv')
        found = self.rows('fingerprint', 'peaks.tsv', '--fasta', 'p.fasta')
        for rows in (calibrated, found):
            self.assertEqual({(row['x'], row['y'], row['z'], row.get('charge')) for row in rows},
                             {('4', '7', '2', None)})

    def test_in_matches(self):
        self.write('p.fasta', '>P1\nMAAGGSSRHLVDEPQNLIKTTWWYYR\n')
        self.peakline('simulate', '--tandem', '--fasta', 'p.fasta', '--spectra', '1', '-o', 'a.mzML')
        place = '<scan>' + images.position(4, 7) + spectra.term(1002815, 1.25)
        self.write('a.mzML', (self.folder / 'a.mzML').read_text().replace('<scan>', place))
        self.peakline('search', 'a.mzML', '--fasta', 'p.fasta', '-o', 'found.tsv')
        row, = self.rows('convert', 'found.tsv')
        self.assertEqual([(name, row[name]) for name in ('x', 'y', 'mobility', 'mobility_unit')],
                         [('x', '4'), ('y', '7'), ('mobility', '1.25'), ('mobility_unit', 'Vs/cm2')])

    def test_through_other_formats(self):
        pixels = [((*place, 3), *arrays) for place, *arrays in SHARED_MZ]
        path = self.put(pixels)
        for middle in ('a.mzML', 'a.mzXML', 'a.mzData', 'a.csv', 'a.imzML'):
            self.peakline('convert', path, '-o', middle)
            warnings = self.peakline('convert', middle, '-o', 'out.imzML').stderr
            self.assertNotIn('charges', warnings)
            self.assertEqual(images.read(self.folder / 'out.imzML'), ('continuous', pixels), middle)
        self.assertNotRegex((self.folder / 'a.mzML').read_text(), 'IMS:10001|IMS:1000080')
        self.assertIn('pixel coordinates', self.peakline('convert', path, '-o', 'a.mgf').stderr)

    def test_they_part_the_rows_of_a_table(self):
        path = self.write('in.csv', 'x,y,mz,intensity\n1,1,100,5\n1,1,200,6\n2,1,300,7\n')
        self.assertEqual(self.points(path), [(0, 100, 5, 1, 1), (0, 200, 6, 1, 1), (1, 300, 7, 2, 1)])


class Writing(Images):
    def test_a_late_spectrum_changes_the_mode_or_the_type(self):
        for last, mode in ((((9, 9), [100.5, 200.25], [0.1, 2]), 'continuous'),
                           (((9, 9), [100.1], [1]), 'processed'), (((9, 9), [], []), 'processed')):
            self.peakline('convert', self.put(SHARED_MZ + [last], kinds='dd'), '-o', 'out.imzML')
            self.assertEqual(images.read(self.folder / 'out.imzML'), (mode, SHARED_MZ + [last]))
            sizes = images.stated(spectra.elements(self.folder / 'out.imzML', 'scanSettings')[0])
            self.assertEqual(sizes, {'IMS:1000042': '9', 'IMS:1000043': '9'})

    def test_the_uuid_follows_from_the_content(self):
        found = []
        for pixels, threads in ((SHARED_MZ, 1), (SHARED_MZ, 3), (SHARED_MZ[1:], 1)):
            self.peakline('convert', self.put(pixels), '-o', 'out.imzML', '--threads', threads)
            found.append((self.folder / 'out.ibd').read_bytes()[:16])
        self.assertEqual(found[0], found[1])
        self.assertNotEqual(found[0], found[2])

    def test_both_files_or_none(self):
        mixed = [spectra.spectrum([1], [2], scan=images.position(1, 1)), spectra.spectrum([1], [2])]
        self.assert_fails('convert', self.write('in.mzML', spectra.mzml(mixed)), '-o', 'out.imzML',
                          saying=['spectrum 1', 'no pixel'])
        path = self.put(SHARED_MZ)
        self.assert_fails('convert', path, '--to', 'imzML', saying=['two files'], status=2)
        for output in (['-o', 'in.imzML.gz'], ['-o', 'in.ibd', '--to', 'tsv']):
            self.assert_fails('convert', path, *output, saying=['may not replace an input'], status=2)
        # The ibd fits, and the XML does not.
        self.peakline('convert', path, '-o', 'out.imzML', status=1, restore_signals=False,
                      preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000)))
        self.assertEqual(list(self.folder.glob('out.*')), [])

    @unittest.skipUnless(shutil.which('Rscript'), 'needs R')
    def test_maldiquant_reads_it(self):
        script = ('if (!requireNamespace("MALDIquantForeign", quietly = TRUE)) quit(); '
                  'for (f in c("a.imzML", "b.imzML")) '
                  'for (s in MALDIquantForeign::importImzMl(f, verbose = FALSE)) '
                  'cat(s@metaData$imaging$pos, s@mass, s@intensity, "\\n")')
        self.peakline('convert', self.put(SHARED_MZ), '-o', 'a.imzML')
        self.peakline('convert', self.put(PIXELS[::2]), '-o', 'b.imzML')
        lines = self.run_program('Rscript', '-e', script).stdout.splitlines()
        if not lines:
            self.skipTest('needs MALDIquantForeign')
        self.assertEqual([list(map(float, line.split())) for line in lines],
                         [[*place, *mz, *intensity] for place, mz, intensity in SHARED_MZ + PIXELS[::2]])


if __name__ == '__main__':
    support.main()
