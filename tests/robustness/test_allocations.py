"""Allocations fail, one in each run. The program must say so and leave nothing, or else be right.

ALLOCATION_TRIALS is the number of runs for each command; with a large one, every allocation has its turn.
"""
import os
import random
import subprocess

import support
from support import spectra, tandem

LIBRARY = support.PEAKLINE.parent / 'tests' / 'libscarce_memory.so'
TRIALS = int(os.environ.get('ALLOCATION_TRIALS', 12))


class Allocations(support.Case):
    def attempt(self, command, output, failing):
        (self.folder / output).unlink(missing_ok=True)
        return subprocess.run([support.PEAKLINE, *command.split(), '-o', output, '--threads', '1'],
                              cwd=self.folder, capture_output=True, text=True, timeout=60,
                              env={**os.environ, 'LD_PRELOAD': LIBRARY, 'FAILING_ALLOCATION': str(failing),
                                   'SOURCE_DATE_EPOCH': '0'})

    def starve(self, command, output, trials=TRIALS):
        """Leaves the output behind, for the next command."""
        before = {*self.folder.iterdir()}
        done = self.attempt(command, output, 0)
        self.assertEqual(done.returncode, 0, done.stderr)
        count, expected = int(done.stderr.split()[-1]), (self.folder / output).read_bytes()
        refusals = 0
        for failing in sorted(random.Random(1).sample(range(1, count + 1), min(count, trials))):
            with self.subTest(command, output=output, failing=failing):
                done = self.attempt(command, output, failing)
                self.assertIn(done.returncode, (0, 1), done.stderr)
                if done.returncode:
                    refusals += 1
                    self.assertIn('memory', done.stderr)
                    self.assertEqual({*self.folder.iterdir()}, before)
                else:
                    self.assertTrue((self.folder / output).read_bytes() == expected, 'the result differs')
        self.assertGreater(refusals, 0)
        (self.folder / output).write_bytes(expected)

    def test_spectrum_files(self):
        self.write('run.mzML', spectra.random_run(1, count=3, size=6)[0])
        for name in 'a.mzML.gz', 'a.mzXML', 'a.mzData', 'a.mgf', 'a.ms2', 'a.csv':
            self.starve('convert run.mzML', name)
            self.starve(f'convert {name}', 'back.tsv')
            (self.folder / 'back.tsv').unlink()

    def test_every_allocation_where_scratch_text_is_used_again(self):
        self.write('a.tsv', 'spectrum\tpeptide\tscore\tproteins\n0\tPEM[Oxidation]K\t9\tP1;P2\n')
        self.peakline('convert', 'a.tsv', '-o', 'a.idXML')
        self.starve('convert a.idXML', 'a.mzTab', trials=1000)

    def test_every_allocation_of_info(self):
        self.write('run.mzML', spectra.random_run(1, count=2, size=2)[0])
        self.starve('info --check run.mzML', 'facts.json', trials=1000)

    def test_signal(self):
        self.starve('simulate --mz 1000:1040 --ions 3', 'raw.mzML')
        for command in 'smooth', 'baseline', 'pick', 'deisotope':
            self.starve(f'{command} raw.mzML', f'{command}.tsv')
        self.starve('calibrate deisotope.tsv', 'calibrated.tsv')

    def test_identification(self):
        self.write('proteins.fasta', tandem.random_fasta(3))
        self.starve('simulate --tandem --fasta proteins.fasta --spectra 3', 'run.mgf')
        self.starve('search run.mgf --fasta proteins.fasta', 'a.mzid')
        for source, output in ('a.mzid', 'a.pepXML'), ('a.pepXML', 'a.idXML'), ('a.idXML', 'a.mzTab'):
            self.starve(f'convert {source}', output)

    def test_other_commands(self):
        self.write('proteins.fasta', tandem.random_fasta(3))
        self.write('found.tsv', 'spectrum\tpeptide\tscore\tproteins\n0\tPEM[Oxidation]K\t9\tP1;P2\n'
                   '1\tSTAYK\t2\tDECOY_P1\n')
        self.peakline(*'simulate --mz 1000:1020 --ions 2 --replicates 2 -o raw.mzML'.split())
        self.starve('digest proteins.fasta', 'peptides.tsv')
        self.write('masses.tsv', 'mz\n' + ''.join(
            f'{float(row["mass"]) + tandem.PROTON}\n' for row in self.rows('digest', 'proteins.fasta')[:9]))
        for command in ('fingerprint masses.tsv --fasta proteins.fasta', 'idfilter found.tsv --score 1',
                        'average raw.mzML', 'matrix raw.mzML', 'filter raw.mzML --mz 1001:1002'):
            self.starve(command, command.split()[0] + '.tsv')

    def test_quantitation(self):
        self.peakline(*'simulate --instrument orbitrap --centroided --duration 60 --ions 20'.split(),
                      '-o', 'a.mzML')
        self.starve('features a.mzML', 'a.featureXML')
        self.starve('convert a.featureXML', 'b.tsv')
        self.starve('match a.featureXML b.tsv', 'pairs.tsv')
        self.starve('fit-warp pairs.tsv', 'b.trafoXML')
        self.starve('dewarp a.featureXML --warp b.trafoXML', 'c.featureXML')
        self.starve('align b.tsv --reference a.featureXML', 'aligned.csv')
        self.starve('link a.featureXML b.tsv', 'all.consensusXML')


support.main(unsanitized=True)
