"""The fingerprint command, on simulated lists."""
import random
import sys

import support

sys.path.insert(0, str(support.ROOT / 'bench'))
import plate  # noqa: E402

PROTEINS = plate.random_proteins(random.Random(1), 500)


def masses_of(name, share=0.7):
    return plate.digest_masses(random.Random(1), PROTEINS[name], share)


class Fingerprint(support.Case):
    def search(self, lists, *options, proteins=PROTEINS):
        table = lists if isinstance(lists, str) else plate.table(lists)
        return self.rows('fingerprint', self.write('lists.tsv', table), '--fasta',
                         self.write('p.fasta', plate.fasta(proteins)), *options)

    def test_matches_coverage_and_errors(self):
        protein = {'T': 'MVATVSLPRLSSPATLNSRIITHPNFNGNTLDNDIMLIKGGGGGGGGGGG'}
        masses = [mz * (1 + 10e-6) for mz in (842.50943, 1045.56365, 1500.7, 2299.17509)]
        hit, = self.search([('A1', masses)], '--peptides', 'peptides.tsv', proteins=protein)
        self.assertEqual([hit[key]
                          for key in ('rank', 'matched', 'searched', 'coverage', 'error_ppm', 'component')],
                         ['1', '3', '4', '0.760', '10.0', '1'])
        peptides = support.table((self.folder / 'peptides.tsv').read_text())
        self.assertEqual([(row['peptide'], row['start']) for row in peptides],
                         [('VATVSLPR', '2'), ('LSSPATLNSR', '10'), ('IITHPNFNGNTLDNDIM[Oxidation]LIK', '20')])
        for options in [['--keep-methionine'], ['--variable-mods', 'none']]:
            self.assertEqual(self.search([('A1', masses)], *options, proteins=protein)[0]['matched'], '2')
        self.assertEqual(self.search([('A1', masses)], '--tol', '5ppm', proteins=protein), [])

    def test_a_mixture_gives_each_protein_and_no_relative(self):
        proteins = {**PROTEINS, 'relative': PROTEINS['P1'][:-60]}
        stray = plate.random_masses(random.Random(2), 20)
        hits = self.search([('A1', masses_of('P1', 1) + masses_of('P2', 0.6) + stray)], proteins=proteins)
        self.assertEqual([(hit['protein'], hit['component']) for hit in hits[:3]],
                         [('P1', '1'), ('P2', '2'), ('relative', '0')])

    def test_the_expectation_is_honest(self):
        rng = random.Random(3)
        lists = [(f'list{i}', plate.random_masses(rng, rng.randint(10, 60))) for i in range(300)]
        for tolerance in ['10ppm', '0.2Da']:
            expects = [float(hit['expect']) for hit in self.search(lists, '--top', '1', '--tol', tolerance)]
            self.assertLessEqual(sum(expect < 0.05 for expect in expects), 18)
            self.assertGreater(sum(expect < 1 for expect in expects), 50)

    def test_it_stays_honest_for_peaks_a_modification_apart(self):
        rng = random.Random(4)
        for make in [lambda: plate.collagen_masses(rng, plate.random_collagen(rng, 600), 0.6),
                     lambda: [mz + k * plate.OXYGEN for mz in plate.random_masses(rng, 15)
                              for k in range(4)]]:
            lists = [(f'list{i}', make()) for i in range(200)]
            for options in [[], ['--variable-mods', 'Oxidation (P)', '--max-variable-mods', '5']]:
                expects = [float(hit['expect']) for hit in self.search(lists, '--top', '1', *options)]
                self.assertLessEqual(sum(expect < 0.05 for expect in expects), 14)
                self.assertGreater(sum(expect < 1 for expect in expects), 25)

    def test_collagen_is_identified_with_hydroxylation(self):
        rng = random.Random(5)
        proteins = {**PROTEINS, **{f'C{i}': plate.random_collagen(rng, 340) for i in range(10)}}
        lists = [('A1', plate.collagen_masses(rng, proteins['C3'], 0.7))]
        found = [self.search(lists, '--variable-mods', name, '--max-variable-mods', '5', '--tol', '10ppm',
                             proteins=proteins)
                 for name in ['Oxidation (PK)', 'Hydroxylation', 'hydroxylation@KP']]
        self.assertEqual([hit['protein'] for hit in found[0] if hit['component'] != '0'], ['C3'])
        self.assertEqual(found[1:], found[:1] * 2)

    def test_every_way_to_give_the_masses(self):
        ions = masses_of('P3')
        expected = self.search([('lists', ions)])[0]
        self.assertEqual((expected['protein'], expected['component']), ('P3', '1'))
        neutral = [mz - plate.PROTON for mz in ions]
        twice = ''.join(f'{mass / z + plate.PROTON}\t{z}\n' for mass in neutral for z in (1, 2))
        for table, options in [('Mass\n' + '\n'.join(map(str, ions)), []), ('mz\tcharge\n' + twice, []),
                               ('\n'.join(map(str, neutral)), ['--ions', 'neutral']),
                               ('\n'.join(str(mass - plate.PROTON) for mass in neutral),
                                ['--ions', 'deprotonated']),
                               ('mz\tmass\n' + ''.join(f'{mass / 3}\t{mass}\n' for mass in neutral), [])]:
            hit = self.search(table, *options)[0]
            self.assertEqual([hit[key] for key in ('spot', 'protein', 'score', 'matched')],
                             [expected[key] for key in ('spot', 'protein', 'score', 'matched')])

    def test_weak_noise_does_not_drown_strong_peaks(self):
        noise = plate.random_masses(random.Random(4), 400)
        table = 'mz\tintensity\n' + ''.join(f'{mz}\t1000\n' for mz in masses_of('P4', 0.5))
        ranked = self.search(table + ''.join(f'{mz}\t{i + 1}\n' for i, mz in enumerate(noise)))[0]
        level = self.search(table + ''.join(f'{mz}\t1000\n' for mz in noise))[0]
        self.assertEqual((ranked['protein'], ranked['component']), ('P4', '1'))
        self.assertGreater(float(ranked['score']), float(level['score']) + 10)

    def test_a_plate_is_identified_once_it_is_calibrated(self):
        spots = plate.simulate(random.Random(5), PROTEINS, rows=8, columns=12)
        truth = {(spot.name, spot.protein) for spot in spots}
        raw = plate.plate_table(spots)
        calibrated = self.peakline('calibrate', '-', input=raw).stdout
        right = [len({(hit['spot'], hit['protein']) for hit in self.search(table)
                      if hit['component'] != '0'} & truth)
                 for table in (raw, calibrated)]
        self.assertLess(right[0], 40)
        self.assertGreater(right[1], 85)
        self.assertEqual(self.search(calibrated, '--threads', '1'), self.search(calibrated, '--threads', '4'))

    def test_ubiquitous_masses_are_left_out_unless_they_are_a_protein(self):
        contaminants = plate.random_masses(random.Random(6), 5)
        lists = [(f'A{i}', masses_of('P5') + contaminants) for i in range(1, 11)]
        dropped, kept = self.search(lists)[0], self.search(lists, '--keep-ubiquitous')[0]
        self.assertEqual((dropped['protein'], dropped['matched']), ('P5', kept['matched']))
        self.assertEqual(int(kept['searched']) - int(dropped['searched']), 5)

    def test_a_bad_list_is_named_and_the_rest_go_on(self):
        self.write('p.fasta', plate.fasta(PROTEINS))
        (self.folder / 'lists').mkdir()
        for name, protein, ending in (('A1', 'P1', ''), ('A2', 'P2', '\ndamaged'), ('A3', 'P3', '')):
            self.write(f'lists/{name}.txt', 'mz\n' + '\n'.join(map(str, masses_of(protein, 1))) + ending)
        search = ('fingerprint', '--fasta', 'p.fasta', '--top', 1)
        done = self.peakline(*search, 'lists', status=3)
        self.assertIn('A2.txt: line', done.stderr)
        self.assertEqual([(hit['spot'], hit['protein']) for hit in support.table(done.stdout)],
                         [('A1', 'P1'), ('A3', 'P3')])
        self.assertEqual({row['spot'] for row in self.rows('calibrate', 'lists', status=3)}, {'A1', 'A3'})
        self.peakline(*search, 'lists/A2.txt', 'absent.txt', status=1)
        self.peakline(*search, *sorted((self.folder / 'lists').iterdir()), '--out-dir', 'out', status=3)
        self.assertEqual({path.name: support.table(path.read_text())[0]['protein']
                          for path in (self.folder / 'out').iterdir()}, {'A1.tsv': 'P1', 'A3.tsv': 'P3'})

    def test_bad_settings(self):
        lists, fasta = self.write('l.tsv', '1000\n'), self.write('p.fasta', '>P\nAAK\n')
        self.assert_fails('fingerprint', lists, saying=['--fasta'], status=2)
        self.assert_fails('fingerprint', lists, '--fasta', lists, '-o', 'o.tsv', saying=['FASTA header'])
        self.assert_fails('fingerprint', lists, '--fasta', fasta, '--fixed-mods', 'Nope', saying=['Nope'],
                          status=2)


if __name__ == '__main__':
    support.main()
