"""The ions of each kind of activation, and those of labels."""
import support
from support import tandem
from support.tandem import HYDROGEN, PROTON, WATER, fragments, mgf, residue_masses

PEPTIDE = 'VNEDYGTAFLQSWR'
TMT = 229.162932


class Series(tandem.TandemCase):
    def match(self, peaks, *options, method='HCD', peptide=PEPTIDE, strong=()):
        self.write('proteins.fasta', f'>p\n{peptide.split("-")[-1]}\n')
        points = sorted([(mz, 100) for mz in peaks] + [(mz, 5000) for mz in strong])
        self.write('run.mgf', mgf(peptide, charge=3, peaks=points))
        run = self.peakline('convert', 'run.mgf', '--to', 'mzXML').stdout
        self.write('run.mzXML', run.replace('<precursorMz ', f'<precursorMz activationMethod="{method}" '))
        return self.search('--fragment-tol', '20ppm', *options, run='run.mzXML')[0]

    def score(self, *arguments, **keywords):
        return float(self.match(*arguments, **keywords)['engine_score'])

    def test_electrons_with_collisions_use_all_series_and_need_none(self):
        by, cz = fragments(PEPTIDE), fragments(PEPTIDE, electrons=True)
        alone = self.score(cz, method='ETD')
        self.assertLess(self.score(by + cz, method='ETD'), alone)
        for method in ('EThcD', 'ETD+SA', 'EAD'):
            self.assertGreater(self.score(cz, method=method), 0.85 * alone, method)
            self.assertGreater(self.score(by, method=method), 0.6 * alone, method)
            self.assertGreater(self.score(by + cz, method=method), 1.3 * alone, method)

    def test_a_hydrogen_atom_passes_from_c_to_z(self):
        masses = residue_masses(PEPTIDE)
        c_ions = [sum(masses[:bond]) + tandem.AMMONIA + PROTON for bond in range(1, len(masses))]
        z_ions = [mz for mz in fragments(PEPTIDE, electrons=True) if min(abs(mz - c) for c in c_ions) > 1e-6]

        def moved(step):
            return self.score([mz - step for mz in c_ions] + [mz + step for mz in z_ions], method='ETD')
        self.assertGreater(moved(HYDROGEN), 0.5 * moved(0))
        self.assertLess(moved(-HYDROGEN), 0.1 * moved(0))

    def test_electrons_give_no_ions_before_proline(self):
        peptide = 'VNEDYGPAFLQSWR'
        all_ions = fragments(peptide, electrons=True)
        c6 = sum(residue_masses('VNEDYG')) + tandem.AMMONIA + PROTON
        others = [mz for mz in all_ions if abs(mz - c6) > 1e-6]
        self.assertEqual(len(others), len(all_ions) - 1)
        self.assertAlmostEqual(self.score(all_ions, method='ETD', peptide=peptide),
                               self.score([*others, c6 + 0.3], method='ETD', peptide=peptide), delta=0.01)

    def test_charge_reduced_precursors_are_no_noise(self):
        cz, whole = fragments(PEPTIDE, electrons=True), sum(residue_masses(PEPTIDE)) + WATER + 3 * PROTON
        left = [whole / 2, (whole - tandem.AMMONIA) / 2, whole - 44.05, whole - tandem.AMMONIA]
        self.assertAlmostEqual(self.score(cz, method='ETD', strong=[*left, whole]),
                               self.score(cz, method='ETD', strong=[whole]), delta=0.01)

    def test_reporters_are_no_noise(self):
        peptide = f'[+{TMT}]-{PEPTIDE}'
        reporters = [126.12773, 127.12476, 127.13108, 128.13444, 129.13147, 130.14115, 131.13818,
                     TMT + PROTON]
        for label in ('TMT10plex', f'+{TMT}@N-term'):
            scores = [self.score(fragments(peptide), '--fixed-mods', label, peptide=peptide, strong=strong)
                      for strong in (reporters[:1], reporters, [mz + 0.3 for mz in reporters])]
            self.assertAlmostEqual(scores[0], scores[1], delta=0.01)
            self.assertLess(scores[2], scores[1] - 1)


class LabelNames(support.Case):
    def digest(self, name):
        self.write('p.fasta', '>p\nACDKPLGR\n')
        rows = self.rows('digest', 'p.fasta', '--fixed-mods', name, '--variable-mods', 'none')
        return [row['peptide'] for row in rows]

    def test_usual_names_have_unimod_s_label_on_its_sites(self):
        on_amines = {'TMT10plex': 'TMT6plex', 'tmt 11-plex': 'TMT6plex', 'TMTpro 18plex': 'TMTpro',
                     'TMT16': 'TMTpro', 'TMTzero': 'TMT', 'iTRAQ8': 'iTRAQ8plex',
                     'dimethyl4': 'Dimethyl:2H(4)'}
        for name, label in on_amines.items():
            self.assertEqual(self.digest(name), [f'[{label}]-ACDK[{label}]PLGR'])
        self.assertEqual(self.digest('TMT10plex (K)'), ['ACDK[TMT6plex]PLGR'])
        self.assertEqual(self.digest('ICAT-heavy, Lys8, Arg10'),
                         ['AC[ICAT-C:13C(9)]DK[Label:13C(6)15N(2)]PLGR[Label:13C(6)15N(4)]'])
        self.assert_fails('digest', 'p.fasta', '--fixed-mods', 'TMT',
                          saying=['several labels', 'TMT10plex'], status=2)


if __name__ == '__main__':
    support.main()
