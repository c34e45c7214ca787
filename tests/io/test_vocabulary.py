"""A child term counts as its parent, one that is not known is named, and formats hand on what they say."""
import json
import os
import re
import unittest
from pathlib import Path

import support
from support import spectra
from support.spectra import mzml, spectrum, term

OBO = Path(os.environ.get('PEAKLINE_OBO', '/usr/share/openms/CV/psi-ms.obo'))
TABLE = {int(number): (int(parent), name) for number, parent, name in re.findall(
    r'\{(\d+), (\d+),\s+"(.*)"\}', (support.ROOT / 'src/io/spectra/mzml/vocabulary_terms.c').read_text())}
ETD, HCD, SUPPLEMENTAL_HCD, ETHCD, ETCID, EAD = 1000598, 1000422, 1002678, 1002631, 1003182, 1003294
RESIDUES = {'H': 137.05891, 'L': 113.08406, 'V': 99.06841, 'D': 115.02694, 'E': 129.04259, 'P': 97.05276,
            'Q': 128.05858, 'N': 114.04293, 'I': 113.08406, 'K': 128.09496}
PEPTIDE, PROTON, WATER = 'HLVDEPQNLIK', 1.007276, 18.010565


def tandem(*methods):
    """The c and z ions of the peptide."""
    masses = [RESIDUES[letter] for letter in PEPTIDE]
    mz = sorted(ion + PROTON for bond in range(1, len(masses)) if PEPTIDE[bond] != 'P'
                for ion in (sum(masses[:bond]) + 17.026549, sum(masses[bond:]) + WATER - 16.018724))
    ion = spectra.precursor((sum(masses) + WATER) / 3 + PROTON, 3).replace(
        '<activation/>', f'<activation>{"".join(map(term, methods))}</activation>')
    return spectrum(mz, [100] * len(mz), 2, params=term(spectra.CENTROID), precursor=ion)


class Vocabulary(support.Case):
    def facts(self, path):
        done = self.peakline('info', '--json', path)
        return {**json.loads(done.stdout), 'warnings': done.stderr}

    @unittest.skipUnless(OBO.exists(), 'needs psi-ms.obo')
    def test_the_table_holds_the_branches_of_the_obo_file(self):
        text = OBO.read_text(errors='replace')
        version = tuple(map(int, re.search(r'data-version: ([\d.]+)', text)[1].split('.')))
        terms = {int(found[1]): (list(map(int, re.findall(r'^is_a: MS:(\d+)', block, re.M))), found[2])
                 for block in text.split('[Term]')
                 if (found := re.search(r'id: MS:(\d+)\nname: (.*)', block))}
        changed = [number for number, (parents, _) in terms.items()
                   if number not in TABLE and TABLE.keys() & parents]
        changed += [number for number, (parent, name) in TABLE.items() if number in terms
                    and (name != terms[number][1] or parent and parent not in terms[number][0])]
        # Between releases, a few terms are renamed or moved.
        self.assertLessEqual(len(changed), 0 if version == (4, 1, 258) else len(TABLE) // 25, changed)

    def test_every_method_has_a_name_that_survives_the_other_formats(self):
        def is_method(number):
            return number and (TABLE[number][0] in (1000044, 1003181) or is_method(TABLE[number][0]))
        for number in filter(is_method, TABLE):
            name = self.facts(self.write('a.mzML', mzml([tandem(number)])))['activation']
            self.assertTrue(name, number)
            for source, target in (('a.mzML', 'a.mzXML'), ('a.mzXML', 'a.mzData'), ('a.mzData', 'b.mzML')):
                self.peakline('convert', source, '-o', target)
            self.assertEqual(self.facts('b.mzML')['activation'], name)

    def test_each_electron_method_is_searched_alike_in_all_formats(self):
        self.write('p.fasta', f'>P1\nMAAGGSSR{PEPTIDE}TTWWYYR\n')
        self.write('a.mzML', mzml([tandem(ETD), tandem(ETD, HCD, SUPPLEMENTAL_HCD), tandem(ETHCD),
                                   tandem(ETCID), tandem(EAD)]))
        for name in ('a.mzXML', 'a.mzData'):
            self.peakline('convert', 'a.mzML', '-o', name)
        found = [[(row['peptide'], row['score']) for row in self.rows('search', name, '--fasta', 'p.fasta')]
                 for name in ('a.mzML', 'a.mzXML', 'a.mzData')]
        self.assertEqual([peptide for peptide, _ in found[0]], [PEPTIDE] * 5)
        self.assertEqual(found[0][1], found[0][2])
        self.assertEqual(found, [found[0]] * 3)

    def test_spellings_in_mzxml_and_mzdata(self):
        self.write('a.mzML', mzml([tandem(ETD)]))
        for name in ('a.mzXML', 'a.mzData'):
            self.peakline('convert', 'a.mzML', '-o', name)
            text = (self.folder / name).read_text()
            for spelt, meant in (('ETD+SA', 'ETD, CID'), ('EThcD', 'ETD, HCD'), ('etd', 'ETD'),
                                 ('Electron Capture Dissociation', 'ECD'), ('CAD', 'CID'), ('ETDX', None)):
                facts = self.facts(self.write(name, text.replace('"ETD"', f'"{spelt}"')))
                self.assertEqual((facts['activation'], spelt in facts['warnings']), (meant, not meant))

    def test_spectrum_types_give_the_level(self):
        for number, level in ((1000790, '2'), (1000583, '2'), (1000789, '1'), (1000805, 'none')):
            path = self.write('a.mzML', mzml([spectrum([1], [2], None, params=term(number))]))
            self.assertEqual(self.facts(path)['ms_levels'], {level: 1})

    def test_unknown_terms_are_named(self):
        for made in (tandem(1009999), spectrum([1], [2], None, params=term(1009999, name='new spectrum')),
                     spectrum([1], [2], extra=spectra.array(1009999, [3]))):
            self.assertIn('MS:1009999', self.facts(self.write('a.mzML', mzml([made])))['warnings'])

    def test_units_of_time(self):
        for param, seconds, warning in (
                (term(1000016, 1.5), 1.5, 'no unit'), (term(1000016, 2, unit='UO:0000033'), 172800, ''),
                (term(1000826, 2, unit='UO:0000031'), 120, ''),
                (term(1000016, 2).replace('/>', ' unitName="min"/>'), 120, ''),
                (term(1000016, 2, unit='UO:0000010').replace('/>', ' unitName="minute"/>'), 2, 'minute')):
            facts = self.facts(self.write('a.mzML', mzml([spectrum([1], [2], scan=param)])))
            self.assertEqual(facts['rt'], [seconds, seconds])
            self.assertRegex(facts['warnings'], warning or '^$')
        self.peakline('convert', 'a.mzML', '-o', 'a.mzXML')
        bare = self.write('a.mzXML', (self.folder / 'a.mzXML').read_text().replace('PT2S', '2'))
        self.assertIn('no unit', self.facts(bare)['warnings'])

    def test_settings_survive_mzxml_and_mzdata(self):
        settings = {1000827: '500.5', 1000828: '0.5', 1000829: '1.5', 1000501: '100', 1000500: '2000',
                    1001581: '-45'}
        window, scanned = (''.join(term(number, settings[number]) for number in numbers)
                           for numbers in ((1000827, 1000828, 1000829), (1000501, 1000500)))
        ion = spectra.precursor(500.25, 2, 'scan=1').replace(
            '<selectedIonList', f'<isolationWindow>{window}</isolationWindow><selectedIonList')
        scan = f'{term(1001581, -45)}<scanWindowList><scanWindow>{scanned}</scanWindow></scanWindowList>'
        parts = (f'<componentList><source>{term(1000398)}</source><analyzer>{term(1000081)}</analyzer>'
                 f'<analyzer>{term(1000484)}</analyzer></componentList></instrumentConfiguration>')
        text = mzml([spectrum([1], [2]), spectrum([1], [2], 2, scan=scan, precursor=ion)])
        text = text.replace('"trap"/><instrumentConfiguration id="orbitrap"/>', '"trap">' + parts)
        self.write('a.mzML', text.replace('id="scan=2"', 'id="scan=2" spotID="B7"'))
        for name in ('a.mzXML', 'a.mzData'):
            self.peakline('convert', 'a.mzML', '-o', name)
            self.peakline('convert', name, '-o', 'b.mzML')
            path = self.folder / 'b.mzML'
            element = spectra.elements(path)[1]
            self.assertLessEqual(settings.items(), spectra.terms(element).items())
            self.assertEqual(element.get('spotID'), 'B7')
            self.assertEqual(spectra.elements(path, 'precursor')[0].get('spectrumRef'), 'scan=1')
            self.assertEqual(self.facts(path)['analysers'], {'1': 'orbitrap'})
            self.assertIn(1000398, spectra.terms(spectra.elements(path, 'source')[0]))


if __name__ == '__main__':
    support.main()
