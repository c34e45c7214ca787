"""`cmake --install`, and programs that are built against what it leaves."""
import os
import re

import support


class Install(support.Case):
    def symbols(self, *arguments):
        listing = self.run_program('nm', '--defined-only', '--extern-only', *arguments).stdout
        return set(re.findall(r'^\w+ \w (\S+)$', listing, re.M))

    def test_an_installation_serves_from_anywhere(self):
        self.run_program('cmake', '--install', support.PEAKLINE.parent, '--prefix', self.folder / 'first')
        prefix = (self.folder / 'first').rename(self.folder / 'moved')
        libraries = next(prefix.rglob('libpeakline.so')).parent
        headers = ''.join(path.read_text() for path in prefix.glob('include/peakline/*.h'))
        self.assertEqual(self.symbols('--dynamic', libraries / 'libpeakline.so'),
                         set(re.findall(r'^PK_API [^(]*\b(pk_\w+)\(', headers, re.M)))
        self.assertEqual({name[:3].lower() for name in self.symbols(libraries / 'libpeakline.a')}, {'pk_'})
        for path in ('man/man1/peakline-pick.1', 'bash-completion/completions/peakline',
                     'peakline/cwl/pick.cwl', 'zsh/site-functions/_peakline',
                     'doc/peakline/docs/commands.md'):
            self.assertTrue((prefix / 'share' / path).is_file(), path)

        examples = prefix / 'share/peakline/examples'
        flags = self.run_program('pkg-config', '--cflags', '--libs', 'peakline',
                                 env=dict(PKG_CONFIG_PATH=str(libraries / 'pkgconfig'))).stdout.split()
        self.run_program('cc', examples / 'deisotope.c', *flags, f'-Wl,-rpath,{libraries}', '-o', 'plain')
        self.run_program('cmake', '-S', examples, '-B', 'built', '-GNinja',
                         f'-DCMAKE_PREFIX_PATH={prefix}')
        self.run_program('cmake', '--build', 'built')

        self.peakline('simulate', '--instrument', 'trap', '--spectra', 2, '-o', 'run.mzML')
        expected = support.table(self.run_program(prefix / 'bin/peakline', 'deisotope', 'run.mzML').stdout)
        self.assertTrue(expected)
        for program in ('plain', 'built/deisotope', 'built/deisotope-static'):
            found = support.table(self.run_program(os.path.join('.', program), 'run.mzML').stdout)
            self.assertEqual([ion['charge'] for ion in found], [ion['charge'] for ion in expected])
            for ion, other in zip(found, expected):
                self.assertAlmostEqual(float(ion['mz']), float(other['mz']), delta=1e-4)


support.main(programs=['cmake', 'ninja', 'cc', 'nm', 'pkg-config'])
