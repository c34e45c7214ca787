"""The built-in modifications against the copy of Unimod that comes with Debian's topp."""
import re
from xml.etree import ElementTree

import support
from support import tandem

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

    def test_mascot_gets_the_groups_of_sites(self):
        self.write('run.mgf', tandem.mgf('SAMPLER'))
        documented = re.findall(r'`[^`]+` \((\d+)\)', (support.ROOT / 'docs' / 'chemistry.md').read_text())
        for mod in ElementTree.parse(UNIMOD).findall('.//{*}mod'):
            groups = {}
            for site in mod.findall('{*}specificity[@position="Anywhere"]'):
                groups.setdefault(site.get('spec_group'), []).append(site.get('site'))
            if mod.get('record_id') not in documented or not groups:
                continue
            name, first_sites = mod.get('title'), ''.join(sites[0] for sites in groups.values())
            query = self.peakline('search', 'run.mgf', '--engine', 'mascot', '--mascot-database', 'any',
                                  '--mascot-query', '-', '--fixed-mods', 'none', '--variable-mods',
                                  f'{name}@{first_sites}').stdout
            self.assertCountEqual(re.findall(r'^IT_MODS=(.*)', query, re.M),
                                  [f'{name} ({"".join(sorted(sites))})' for sites in groups.values()])


if __name__ == '__main__':
    support.main(programs=['FileInfo'])
