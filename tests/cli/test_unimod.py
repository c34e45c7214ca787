"""The built-in modifications against the copy of Unimod that comes with Debian's topp."""
import re
from xml.etree import ElementTree

import support

UNIMOD = '/usr/share/openms/CHEMISTRY/unimod.xml'


class Unimod(support.Case):
    def test_names_accessions_and_masses(self):
        published = {mod.get('record_id'): (mod.get('title'), float(mod.find('{*}delta').get('mono_mass')))
                     for mod in ElementTree.parse(UNIMOD).findall('.//{*}mod')}
        documented = re.findall(r'`([^`]+)` \((\d+)\)', (support.ROOT / 'docs' / 'chemistry.md').read_text())
        self.assertGreater(len(documented), 50)

        def mass(sequence):
            return float(self.rows('isotopes', '--sequence', sequence)[0]['mz'])
        bare = mass('KKKMM')
        for name, number in documented:
            self.assertEqual(name, published[number][0])
            twice = mass(f'KKKM[{name}]M[UNIMOD:{number}]') - bare
            self.assertAlmostEqual(twice / 2, published[number][1], delta=5e-6, msg=name)


if __name__ == '__main__':
    support.main(programs=['FileInfo'])
