"""One INI file for a pipeline."""
import configparser
import re

import support

PIPELINE = '''; every level sets the threshold
[common]
snr = 4
width = 0.2Da   ; for all
fasta = for-other-commands.fasta
input = common.mzML
[pick]
snr = 5
input = a.mzML
out-dir = peaks
[pick.3]
snr = 6
input = "b ;1.mzML"
output = b.tsv
[pick.4]
[deisotope]
snr = 7
'''


class Ini(support.Case):
    def resolved(self, command, *arguments):
        settings = configparser.ConfigParser(interpolation=None)
        settings.read_string(self.peakline(command, '--write-ini', '-', *arguments).stdout)
        return dict(settings[command])

    def test_a_common_q_value_is_that_of_identifications(self):
        self.write('p.ini', '[common]\nq-value = 0\n[matrix]\nq-value = 0.2\n')
        for command, expected in ('idfilter', '0'), ('deisotope', '0.05'), ('matrix', '0.2'):
            self.assertEqual(self.resolved(command, '--ini', 'p.ini')['q-value'], expected)

    def test_the_most_specific_source_wins(self):
        self.write('p.ini', PIPELINE)
        for arguments, expected in (
                (['matrix'], dict(snr='4', input='common.mzML')),
                (['pick'], {'snr': '5', 'width': '0.2Da', 'input': 'a.mzML', 'out-dir': 'peaks'}),
                (['pick', '--instance', 3], {'snr': '6', 'input': '"b ;1.mzML"', 'out-dir': ''}),
                (['pick', '--instance', 4], dict(snr='5', input='a.mzML')),
                (['pick', '--instance', 3, '--snr', 8, 'c'], dict(snr='8', input='c', output='b.tsv')),
                (['pick', '-o', 'c.tsv'], {'output': 'c.tsv', 'out-dir': ''})):
            with self.subTest(arguments):
                found = self.resolved(*arguments, '--ini', 'p.ini')
                self.assertEqual({key: found[key] for key in expected}, expected)

    def test_files_as_editors_save_them(self):
        text = PIPELINE.replace('b.tsv', 'Größe.tsv')
        self.write('p.ini', text)
        expected = self.resolved('pick', '--ini', 'p.ini', '--instance', 3)
        self.assertEqual(expected['output'], 'Größe.tsv')
        for variant in (text.encode('utf-8-sig'), text.replace('\n', '\r\n').encode('utf-16'),
                        text.replace('\n', '\r').encode('cp1252'), text.replace('\n', ' \n\t'),
                        text.replace(' = ', '\xa0=\xa0'),
                        text.replace('[pick.3]\nsnr', '[ Pick.3 ] # third\nSNR').strip()):
            self.write('p.ini', variant)
            self.assertEqual(self.resolved('pick', '--ini', 'p.ini', '--instance', 3), expected)

    def test_mistakes_are_named_wherever_they_are(self):
        for text, saying in (('[pick]\nsnrr = 3', "line 2: unknown key 'snrr' in [pick]; did you mean snr?"),
                             ('[search]\nfastaa = x', 'did you mean fasta?'),
                             ('[common]\nprecursor_tol = 5ppm', 'did you mean precursor-tol?'),
                             ('[pick]\n[pik.2]', 'line 2: unknown section [pik.2]; did you mean [pick]?'),
                             ('[comon]\nsnr = 3', 'did you mean [common]?'),
                             ('[pick.x]', 'numbered from 1'), ('snr = 3', 'needs a heading'),
                             ('[pick]\nsnr 3', 'line 2: expected'), ('[pick] snr = 3', 'line 1: expected'),
                             ('[pick]\nsnr = 3\nsnr = 4', "line 3: 'snr' has two values"),
                             ('[search]\nprecursor-tol = 5', 'line 2: precursor-tol:'),
                             ('[pick]\ninput = "a', 'quote'), ('[pick]\nini = b.ini', 'command line'),
                             ('[common]\nmodels = m.tsv', 'calibrate would overwrite'),
                             ('<?xml version="1.0"?>', 'XML'),
                             ('; peakline settings, format 2\n[pick]', 'has version 2')):
            with self.subTest(text):
                self.write('p.ini', text)
                self.assert_fails('pick', 'x', '--ini', 'p.ini', saying=['p.ini', saying], status=2)
        self.write('p.ini', PIPELINE)
        self.assert_fails('pick', '--ini', 'p.ini', '--instance', 5, saying=['[pick.5]'], status=2)
        self.assert_fails('pick', '--ini', 'none.ini', saying=['none.ini'])

    def test_rare_blanks_at_the_ends_of_a_value_are_kept(self):
        for value in 'a\v', '\fa':
            self.peakline('pick', '--out-dir', value, '--write-ini', 'saved.ini')
            self.assertIn(value, self.peakline('pick', '--ini', 'saved.ini', '--write-ini', '-').stdout)

    def test_a_name_that_would_come_back_changed_is_not_saved(self):
        for value, saying in (('\udca0"a', 'UTF-8'), ('caf\udce9', 'UTF-8'), ('a\nb', 'line break')):
            self.assert_fails('pick', '--out-dir', value, '--write-ini', 'saved.ini',
                              saying=['out-dir', saying], status=2)

    def test_every_command_reads_what_it_writes(self):
        commands = re.findall(r'^  (\S+) ', self.peakline('--help').stdout, re.M)
        written = {name: self.peakline(name, '--write-ini', '-').stdout for name in commands}
        self.write('all.ini', ''.join(written.values()))
        for name, text in written.items():
            self.assertEqual(self.peakline(name, '--ini', 'all.ini', '--write-ini', '-').stdout, text)
            options = set(re.findall(r'^  (?:-., )?--(\S+)', self.peakline(name, '--help').stdout, re.M))
            self.assertEqual(set(re.findall(r'^;.*\n(\S+) =', text, re.M)) - {'input'},
                             options - {'ini', 'instance', 'write-ini'})

    def test_a_written_file_repeats_the_step(self):
        for name in ('a #1 ; "b".mzML', ' "c".mzML', "'d.mzML"):
            self.peakline('simulate', '--instrument', 'trap', '-o', name)
            self.peakline('pick', name, '--snr', 20, '--write-ini', 'p.ini')
            self.assertEqual(self.rows('pick', '--ini', 'p.ini'), self.rows('pick', name, '--snr', 20))

    def test_a_long_list_of_files(self):
        files = ','.join(f'identifications/{run}.mzid' for run in range(2000))
        self.write('p.ini', f'[link]\nids = {files}\n')
        self.assertEqual(self.resolved('link', '--ini', 'p.ini')['ids'], files)

    def test_passwords_are_not_written(self):
        for command, option, address in (('db', 'db', 'postgresql://lab:sesame@localhost/runs'),
                                         ('db', 'db', 'postgresql://localhost/runs?password=sesame'),
                                         ('search', 'mascot-url', 'https://lab:sesame@localhost/mascot')):
            done = self.peakline(command, address, f'--{option}', address, '--write-ini', '-')
            self.assertNotIn('sesame', done.stdout + done.stderr)
            self.assertRegex(done.stdout, f'{option} = .*localhost/')
            self.assertIn('without its password', done.stderr)


support.main()
