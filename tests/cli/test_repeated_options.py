"""Lists add up; any other option that is repeated takes its last value, and says so."""
import hashlib
import json
import re

import support
from support import tandem

PARTS = ('--fasta', 'a.fasta', '--fasta', 'b,c.fasta')


class Repeated(tandem.TandemCase):
    def setUp(self):
        super().setUp()
        self.simulate(12, 4)
        first, mark, second = (self.folder / 'proteins.fasta').read_text().partition('>sp|P2')
        self.write('a.fasta', first.rstrip())
        self.write('b,c.fasta', mark + second)
        self.write('b.fasta', mark + second)

    def output(self, *arguments):
        done = self.peakline(*arguments)
        self.assertNotIn('more than once', done.stderr)
        return done.stdout

    def test_several_fasta_files_count_as_one_in_every_command(self):
        masses = [float(row['mass']) + tandem.PROTON for row in self.rows('digest', 'b.fasta')[:20]]
        self.write('plate.tsv',
                   'spot\tmz\n' + ''.join(f'A{n}\t{mz}\n' for n in range(1, 13) for mz in masses))
        self.peakline('search', 'run.mzML', '--fasta', 'proteins.fasta', '-o', 'ids.tsv')
        commands = ['digest', 'search run.mzML', 'simulate --tandem --spectra 9 --to mgf',
                    'fingerprint plate.tsv --keep-ubiquitous', 'calibrate plate.tsv --remove-ubiquitous',
                    'report ids.tsv --q-value 1', 'report plate.tsv --kind plate --keep-ubiquitous']
        names = re.compile(r'a\.fasta, b,c\.fasta|\w+\.fasta')
        for command in map(str.split, commands):
            with self.subTest(command):
                whole, parts, first = (names.sub('', self.output(*command, *fasta))
                                       for fasta in (['--fasta', 'proteins.fasta'], PARTS, PARTS[:2]))
                self.assertEqual(parts, whole)
                self.assertNotEqual(first, whole)
        self.peakline('simulate', '--experiment', 'sampled', '--fasta', 'proteins.fasta', '--duration', 200,
                      '--replicates', 1, '--centroided', '--mz', '450:850', '--resolution', 20000)
        for fasta, folder in (['--fasta', 'proteins.fasta'], 'whole'), (PARTS, 'parts'):
            self.peakline('quantify', 'sampled/A1.mzML', *fasta, '--out-dir', folder)
        parts, whole = ((self.folder / name / 'proteins.tsv').read_text() for name in ('parts', 'whole'))
        self.assertEqual(parts, whole)
        self.assertRegex(parts, r'(?s)(?=.*P[01])(?=.*P[23])')
        taking = {name for name in re.findall(r'^  (\S+) ', self.output('--help'), re.M)
                  if re.search(r'^  --fasta ', self.output(name, '--help'), re.M)}
        self.assertEqual(taking, {'quantify', *(command.split()[0] for command in commands)})

    def test_the_ways_to_name_several_files(self):
        self.write('p.ini', '[common]\nfasta = missing\n[digest]\nfasta = a.fasta\nfasta = b,c.fasta\n')
        self.peakline('digest', *PARTS, '--write-ini', 'saved.ini')
        whole = self.output('digest', 'proteins.fasta')
        for options in (['--ini', 'p.ini'], ['--ini', 'saved.ini'], ['--fasta', 'a.fasta, b.fasta'],
                        [*PARTS, '--fasta', './a.fasta'], ['--ini', 'p.ini', '--fasta', 'proteins.fasta']):
            self.assertEqual(self.output('digest', *options), whole, options)

    def test_each_file_is_logged_guarded_and_named_in_errors(self):
        expected = self.output('digest', *PARTS, '--log', 'log.jsonl')
        step = json.loads((self.folder / 'log.jsonl').read_text())
        self.assertEqual([(entry['path'], entry['sha256']) for entry in step['inputs']],
                         [(name, hashlib.sha256((self.folder / name).read_bytes()).hexdigest())
                          for name in PARTS[1::2]])
        self.assertEqual(self.output(*step['arguments']), expected)
        self.assert_fails('digest', *PARTS, '-o', 'b,c.fasta', saying=['may not replace'], status=2)
        self.write('bad.fasta', '>x\nAA?A\n')
        self.assert_fails('search', 'run.mzML', *PARTS, '--fasta', 'bad.fasta', saying=['bad.fasta: line 2'])

    def test_modifications_add_up(self):
        self.write('p.ini', '[digest]\nfixed-mods = Methylthio (C)\nfixed-mods = +8@K\n')
        digest = ('digest', 'a.fasta')
        both = self.output(*digest, '--fixed-mods', 'Methylthio (C), +8@K')
        self.assertIn('C[Methylthio]', both)
        for options in (['--fixed-mods', 'Methylthio (C)', '--fixed-mods=+8@K'], ['--ini', 'p.ini'],
                        ['--fixed-mods', 'Methylthio (C), +8@K', '--fixed-mods', '+8@K']):
            self.assertEqual(self.output(*digest, *options), both)
        self.assertNotIn('Methylthio', self.output(*digest, '--ini', 'p.ini', '--fixed-mods', '+8@K'))

    def test_other_lists_add_up(self):
        for option, values in ('--spectra', ('1', '4:5')), ('--id', ('scan=2', 'scan=7')):
            self.assertEqual(self.output('filter', 'run.mzML', option, values[0], option, values[1]),
                             self.output('filter', 'run.mzML', option, ','.join(values)))

    def test_otherwise_the_last_value_wins_with_a_warning(self):
        done = self.peakline('digest', 'a.fasta', '--enzyme', 'lys-c', '--enzyme', 'asp-n', '--quiet')
        self.assertEqual(done.stdout, self.output('digest', 'a.fasta', '--enzyme', 'asp-n', '--enzyme=asp-n'))
        self.assertEqual(done.stderr, 'peakline digest: warning: --enzyme is given more than once; '
                                      "'asp-n' replaces 'lys-c'\n")
        done = self.peakline('db', '--db', 'postgresql://me:secret@host/a', '--db', 'b', '--write-ini', '-')
        self.assertIn('more than once', done.stderr)
        self.assertNotIn('secret', done.stderr)

    def test_one_input_under_two_names_gets_a_warning(self):
        (self.folder / 'link.fasta').symlink_to('a.fasta')
        self.assertIn('warning: a.fasta and link.fasta are one file',
                      self.peakline('digest', 'b.fasta', 'a.fasta', 'link.fasta').stderr)

    def test_a_common_q_value_reaches_only_the_commands_that_filter_identifications(self):
        self.write('p.ini', '[common]\nq-value = 0.123\n')
        reached = {name for name in re.findall(r'^  (\S+) ', self.output('--help'), re.M)
                   if 'q-value = 0.123' in self.output(name, '--ini', 'p.ini', '--write-ini', '-')}
        self.assertEqual(reached, {'idfilter', 'rt-train', 'link', 'report', 'quantify'})

    def test_a_common_model_is_not_that_of_isotopes(self):
        self.write('p.ini', '[common]\nmodel = linear\n')
        for command, model in ('align', 'linear'), ('deisotope', 'peptide'):
            self.assertIn(f'model = {model}\n', self.output(command, '--ini', 'p.ini', '--write-ini', '-'))


class DefaultQValue(support.Case):
    def setUp(self):
        super().setUp()
        self.write('ids.tsv', 'spectrum\tpeptide\tscore\tq_value\tproteins\n'
                              '0\tPEPK\t9\t0.001\tP1\n1\tPEPR\t1\t0.4\tP2\n2\tPEEK\t8\t0.002\tP3\n')
        self.write('one.txt', 'P1\n')
        self.write('three.txt', 'P3\n')

    def test_a_filter_that_switches_it_off_warns(self):
        for options, kept in ((['--rank', 1], 3), (['--length', '4:'], 3), (['--score', 0], 3),
                              (['--exclude-proteins', 'one.txt', '--exclude-proteins', 'three.txt'], 1)):
            done = self.peakline('idfilter', 'ids.tsv', *options)
            self.assertEqual(len(support.table(done.stdout)), kept)
            self.assertRegex(done.stderr, f'warning: .*--q-value of 0.01 does not apply, and 1 of the {kept}')

    def test_no_warning_where_errors_are_controlled(self):
        for options in [], ['--rank', 1, '--q-value', 1], ['--score', 5], ['--keep-decoys']:
            self.assertNotIn('warning', self.peakline('idfilter', 'ids.tsv', *options).stderr)


support.main()
