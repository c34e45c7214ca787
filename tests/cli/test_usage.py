"""What all commands share: help, options, messages and the progress bar."""
import os
import pty
import re
import subprocess
import time

import support


class Usage(support.Case):
    def test_every_command_has_help_with_an_example(self):
        commands = re.findall(r'^  (\S+) ', self.peakline('--help').stdout, re.M)
        self.assertIn('deisotope', commands)
        for name in commands:
            self.assertRegex(self.peakline(name, '--help').stdout,
                             rf'(?s)--threads.*Example:\n.*peakline {name}')

    def test_help_fits_a_terminal(self):
        for name in re.findall(r'^  (\S+) ', self.peakline('--help').stdout, re.M):
            for line in self.peakline(name, '--help').stdout.split('Example:')[0].splitlines():
                self.assertLessEqual(len(line), 80, line)
        self.assertIn('trypsin/p, lys-c', self.peakline('digest', '--help').stdout)

    def test_the_summaries_are_written_alike(self):
        for summary in re.findall(r'^  \S+ +(.*)', self.peakline('--help').stdout, re.M):
            self.assertRegex(summary, r'^[a-z].*[^.]$')

    def test_version(self):
        self.assertRegex(self.peakline('--version').stdout, r'^peakline \d+\.\d+\.\d+\n$')

    def test_bad_usage_is_named(self):
        for arguments, saying in (([], 'no command'), (['deisotop'], 'did you mean deisotope?'),
                                  (['deisotope'], 'too few arguments'),
                                  (['--quiet', 'deisotope'], 'options come after it'),
                                  (['deisotope', 'x', '--charges', '2'], 'did you mean --charge?'),
                                  (['deisotope', 'x', '--snr'], '--snr needs a value'),
                                  (['deisotope', 'x', '-o', '-q'], '-o needs a value'),
                                  (['deisotope', 'x', '--out-dir', ''], '--out-dir: the path is empty'),
                                  (['isotopes', 'C', 'two\nlines'], "unexpected argument 'two lines'"),
                                  (['deisotope', 'x', '--charge=0:2'], '--charge: 0 is below the minimum, 1'),
                                  (['deisotope', 'x', '--width', '3'], 'with a unit')):
            self.assert_fails(*arguments, saying=[saying], status=2)

    def test_an_output_never_replaces_an_input(self):
        spectrum = self.write('in.tsv', '100\t1\n101\t2\n')
        (self.folder / 'alias.tsv').symlink_to(spectrum)
        self.assert_fails('deisotope', 'in.tsv', '-o', 'alias.tsv', saying=['may not replace'], status=2)
        self.assertEqual(spectrum.read_text(), '100\t1\n101\t2\n')

    def progress_output(self, *options):
        """Feeds spectra slowly enough for a bar to appear, with standard error on a terminal."""
        spectra = self.peakline('simulate', '--instrument', 'trap', '--spectra', 60, '--compression', 'none',
                                '--to', 'mzML', text=False).stdout
        terminal, program_side = pty.openpty()
        with subprocess.Popen([support.PEAKLINE, 'deisotope', '-', *options], stdin=subprocess.PIPE,
                              stdout=subprocess.DEVNULL, stderr=program_side) as program:
            program.stdin.write(spectra[:len(spectra) // 2])
            time.sleep(0.4)
            program.stdin.write(spectra[len(spectra) // 2:])
        os.write(program_side, b'end')
        shown = b''
        while not shown.endswith(b'end'):
            shown += os.read(terminal, 1 << 16)
        os.close(terminal)
        os.close(program_side)
        return shown[:-3]

    def test_progress_shows_on_a_terminal_unless_quiet(self):
        self.assertRegex(self.progress_output(), rb'\r\x1b\[K[^\r\n]* \d+\r\x1b\[K.*60 spectra')
        self.assertEqual(self.progress_output('--quiet'), b'')


support.main()
