"""Every XML file written is valid, even where its input was not."""
import re

import support

SCHEMAS = support.DATA / 'schemas'
INPUTS = ['mzml/tiny.pwiz.1.1.mzML', 'mzml/RawCentriodCidWithMsLevelInRefParamGroup.mzML',
          'mzml/emptyScan.mzML',
          '../spectra/orbitrap.mzML', 'mzxml/twenty_scans.mzXML', 'mzdata/64bit.mzData',
          'mzdata/opd1_020.mzData.xml',
          'mgf/F001257.mgf', 'text/sequest.dta', 'text/groel.txt', 'bruker/linear']


class Schemas(support.Case):
    def convert_all(self, extension):
        self.peakline('convert', *(support.DATA / 'formats' / name for name in INPUTS), '--out-dir=.', '--to',
                      extension)
        return sorted(self.folder.iterdir())

    def validate(self, schema, paths):
        self.run_program('xmllint', '--noout', '--schema', SCHEMAS / schema, *paths)

    def test_mzml(self):
        self.convert_all('mzML')
        self.peakline('convert', support.DATA / 'formats/mzml/chromatograms.mzML', '-o', 'traces.mzML')
        self.peakline('filter', 'orbitrap.mzML', '--ms-level', '2', '--mz', ':300', '-o', 'part.mzML')
        self.peakline('filter', 'sequest.mzML', '--ms-level', '3', '-o', 'nothing.mzML')
        self.peakline('deisotope', 'part.mzML', '-o', 'ions.mzML', '--compression', 'numpress')
        self.peakline('db', 'import', 'tiny.pwiz.1.1.mzML', '--db', 'db')
        self.peakline('db', 'export', '--db', 'db', '--rt', '100:', '-o', 'stored.mzML')
        self.validate('mzML1.1.3_idx.xsd', self.folder.glob('*.mzML'))

    def test_mzdata(self):
        self.validate('mzdata.xsd', self.convert_all('mzData'))

    def test_mzxml(self):
        """The schema describes the run, without the index around it."""
        paths = self.convert_all('mzXML')
        for path in paths:
            namespace, run = re.search(r'( xmlns="[^"]*").*?<msRun(.*</msRun>)', path.read_text(),
                                       re.S).groups()
            path.write_text('<msRun' + namespace + run)
        self.validate('mzXML_3.2.xsd', paths)


if __name__ == '__main__':
    support.main(shared=True, programs=['xmllint'])
