"""The Python package on real data, and with the spectra of other packages."""
import dataclasses
import gzip
import importlib.util
import unittest
import warnings

import support
from support import package
from support.package import peakline

import numpy as np

HEK = [support.DATA / f'lcms/hek_{number}.mzML.gz' for number in (2, 3)]
HUMAN = support.DATA / 'proteins/human_with_entrapment.fasta.gz'


def needs(name):
    return unittest.skipUnless(importlib.util.find_spec(name), f'needs {name}')


class RealData(package.Case):
    def test_myoglobin_gives_the_ions_of_the_program(self):
        path, = (support.DATA / 'spectra').glob('myoglobin*')
        spectrum, = peakline.read(path)
        ours = support.table(self.text_of(peakline.deisotope(spectrum.mz, spectrum.intensity)))
        self.assertGreater(len(ours), 100)
        self.assertEqual([{**row, 'native_id': ''} for row in ours],
                         [{**row, 'native_id': ''} for row in self.rows('deisotope', path)])

    def test_search_and_quantify_give_the_tables_of_the_program(self):
        warnings.simplefilter('ignore')
        self.assert_as_program(peakline.search(HEK[0], fasta=HUMAN), 'search', HEK[0], '--fasta', HUMAN)
        result = peakline.quantify(HEK, fasta=HUMAN)
        self.peakline('quantify', *HEK, '--fasta', HUMAN, '--out-dir', 'results')
        self.assertGreater(len(result.proteins), 100)
        for name in 'proteins', 'peptides', 'ions', 'matches':
            self.assertEqual(self.text_of(result.tables[name]),
                             (self.folder / f'results/{name}.tsv').read_text())
        self.assertTrue((result.path / 'report.html').exists())

    def assert_taken_alike(self, theirs, path, but=()):
        peakline.write('copy.mzML', theirs)
        pairs = list(zip(peakline.read('copy.mzML'), peakline.read(path), strict=True))
        self.assertGreater(len(pairs), 2)
        for taken, own in pairs:
            for field in dataclasses.fields(own):
                first, second = getattr(taken, field.name), getattr(own, field.name)
                if field.name in but:
                    continue
                elif isinstance(second, (str, type(None))):
                    self.assertEqual(first, second, field.name)
                else:
                    np.testing.assert_allclose(first, second, rtol=1e-6, err_msg=field.name)

    def unpacked(self, path):
        return str(self.write(path.stem, gzip.decompress(path.read_bytes())))

    @needs('pymzml')
    def test_pymzml(self):
        import pymzml
        path = self.unpacked(HEK[0])
        self.assert_taken_alike(pymzml.run.Reader(path), path)
        np.testing.assert_array_equal(peakline.deisotope(next(pymzml.run.Reader(path)))['mz'],
                                      peakline.deisotope(next(peakline.read(path)))['mz'])
        np.testing.assert_array_equal(peakline.features(pymzml.run.Reader(path))['mz'],
                                      peakline.features(path)['mz'])

    @needs('pyteomics')
    def test_pyteomics(self):
        from pyteomics import mgf, mzml, mzxml
        warnings.simplefilter('ignore')
        for path in map(self.unpacked, (support.DATA / 'formats/mzml/timstof_pasef.mzML.gz', HEK[0])):
            self.assert_taken_alike(mzml.read(path), path)
        np.testing.assert_array_equal(peakline.features(mzml.MzML(path))['mz'], peakline.features(path)['mz'])
        self.assert_taken_alike(mzxml.read(str(peakline.convert(path, output='a.mzXML').path)), 'a.mzXML')
        self.assert_taken_alike(mgf.read(str(peakline.convert(path, output='a.mgf').path)), 'a.mgf',
                                but=['id'])


support.main(shared=True)
