"""Programs that are built against the shared library.

release-0.1/ holds the headers and the example of that release, unchanged.
"""
import re
from pathlib import Path

import support

LIBRARIES = support.PEAKLINE.parent
HEADERS = support.ROOT / 'include'
RELEASE = Path(__file__).parent / 'release-0.1'


class Programs(support.Case):
    def build(self, source, headers):
        self.run_program('cc', '-std=c11', '-Wall', '-Wextra', '-Werror', '-I', headers, source,
                         '-o', 'program', '-L', LIBRARIES, '-lpeakline', f'-Wl,-rpath,{LIBRARIES}')
        return self.folder / 'program'

    def test_the_released_example_runs_with_either_headers(self):
        self.peakline('simulate', '--instrument', 'orbitrap', '--spectra', 2, '-o', 'run.mzML')
        expected = self.rows('deisotope', 'run.mzML')
        self.assertGreater(len(expected), 20)
        for headers in RELEASE, HEADERS:
            program = self.build(RELEASE / 'deisotope.c', headers)
            found = support.table(self.run_program(program, 'run.mzML').stdout)
            self.assertEqual(len(found), len(expected))
            for ion, other in zip(found, expected):
                for column, error in dict(spectrum=0, charge=0, mz=1e-5, mass=1e-5, snr=0.06).items():
                    self.assertAlmostEqual(float(ion[column]), float(other[column]), delta=error)

    def test_every_released_function_is_exported(self):
        text = ''.join(path.read_text() for path in RELEASE.rglob('*.h'))
        released = set(re.findall(r'^PK_API [^(]*\b(pk_\w+)\(', text, re.M))
        listing = self.run_program('nm', '--dynamic', '--defined-only', LIBRARIES / 'libpeakline.so').stdout
        self.assertEqual(len(released), 34)
        self.assertLessEqual(released, set(listing.split()))

    def test_released_structs_that_callers_allocate_keep_their_size(self):
        types = ('error', 'tolerance', 'deisotope_options', 'deisotope_input', 'isotope_peak', 'peak',
                 'isotope_options', 'pick_options', 'replicate_options', 'smooth_options', 'baseline_options')
        includes = ''.join(f'#include <peakline/{path.name}>\n' for path in RELEASE.rglob('*.h'))
        body = ''.join(f'printf("{name} %zu\\n", sizeof(pk_{name}));' for name in types)
        source = self.write('sizes.c', f'{includes}#include <stdio.h>\nint main(void) {{ {body} }}\n')
        then, now = (self.run_program(self.build(source, headers)).stdout for headers in (RELEASE, HEADERS))
        self.assertEqual(now, then)

    def test_each_header_stands_alone(self):
        for header in sorted(HEADERS.rglob('*.h')):
            self.run_program('cc', '-std=c11', '-pedantic-errors', '-fsyntax-only', '-I', HEADERS, header)

    def test_the_second_example_identifies_as_the_program_does(self):
        fasta = support.ROOT / 'examples' / 'bsa.fasta'
        self.peakline('simulate', '--tandem', '--fasta', fasta, '--spectra', 200, '-o', 'run.mzML')
        program = self.build(support.ROOT / 'examples' / 'identify.c', HEADERS)
        done = self.run_program(program, 'run.mzML', fasta, 'all.mzid')
        self.peakline('search', 'run.mzML', '--fasta', fasta, '-o', 'own.mzid')
        expected = self.rows('idfilter', 'own.mzid')
        self.assertGreater(len(expected), 100)
        self.assertEqual([(match['peptide'], match['charge']) for match in support.table(done.stdout)],
                         [(match['peptide'], match['charge']) for match in expected])
        self.assertIn(f'kept {len(expected)}', done.stderr)
        failed = self.run_program(program, 'run.mzML', 'missing.fasta', 'all.mzid', status=1)
        self.assertIn('missing.fasta', failed.stderr)


support.main(programs=['cc', 'nm'], unsanitized=True)
