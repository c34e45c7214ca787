"""What is generated from the tables of commands: the reference, the manual pages and the completion."""
import re

import support


class Describe(support.Case):
    def test_the_reference_is_current(self):
        self.assertTrue((support.ROOT / 'docs/commands.md').read_text() == self.peakline('describe').stdout,
                        'run: ./run describe -o docs/commands.md')

    def test_a_manual_page_has_every_option(self):
        self.peakline('describe', '--as', 'man', '--out-dir', 'man')
        overview = (self.folder / 'man/peakline.1').read_text()
        for name in re.findall(r'^  (\S+) ', self.peakline('--help').stdout, re.M):
            self.assertIn(f'peakline-{name} (1)', overview)
            page = (self.folder / f'man/peakline-{name}.1').read_text().replace('\\-', '-')
            self.assertEqual(re.findall(r'^\\fB(?:-., )?(--\S+)', page, re.M),
                             re.findall(r'^  (?:-., )?(--\S+)', self.peakline(name, '--help').stdout, re.M))

    def test_bash_completes_commands_options_and_choices(self):
        self.peakline('describe', '--as', 'bash', '-o', 'completion')
        script = ('source completion; COMP_WORDS=(peakline "$@"); COMP_CWORD=$#; '
                  '_peakline; echo ${COMPREPLY[*]}')
        for typed, offered in (('deis', 'deisotope'), ('pick --op', '--optimize'), ('pick run', ''),
                               ('deisotope --method l', 'lad'), ('deisotope --method = s', 'subtractive'),
                               ('deisotope --method =', 'nnls lad subtractive'), ('pick --snr -', '')):
            self.assertEqual(self.run_program('bash', '-c', script, 'bash', *typed.split()).stdout.strip(),
                             offered)

    def test_bad_usage(self):
        self.assert_fails('describe', '--as', 'cwl', 'pik', saying=['did you mean pick?'], status=2)
        self.assert_fails('describe', '--as', 'cwl', saying=['needs a command'], status=2)
        self.assert_fails('describe', '--out-dir', 'x', saying=['only --as man'], status=2)


support.main()
