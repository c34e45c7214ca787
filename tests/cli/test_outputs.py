"""What stands at an output's place is kept unless the whole command succeeds."""
import json
import os
import random
import resource
import signal

import support
from support import spectra, tandem

OLD = 'old\n'


def room_for(size):
    """No file may grow past this size, as on a full disk."""
    def confine():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    return confine


class Outputs(tandem.TandemCase):
    def contents(self):
        return {path: path.read_bytes() for path in self.folder.rglob('*') if path.is_file()}

    def assert_nothing_changes(self, *arguments, saying, status=1, **options):
        before = self.contents()
        self.assertIn(saying, self.peakline(*arguments, status=status, text=False, **options).stderr.decode())
        self.assertEqual(self.contents(), before)

    def write_map(self, name, shift=0):
        draw = random.Random(1)
        self.write(name, 'mz\trt\tcharge\tintensity\n500\t60\t2\t%d\n' % (9 + shift) + ''.join(
            f'{draw.uniform(600, 1200)}\t{draw.uniform(0, 2000) + shift}\t2\t100\n' for _ in range(60)))

    def commands_with_several_outputs(self):
        """Each with the names of its outputs."""
        self.simulate(5, 3)
        masses = [float(row['mass']) + tandem.PROTON for row in self.rows('digest', 'proteins.fasta')[:20]]
        self.write('plate.tsv', 'spot\tmz\n' + ''.join(
            f'A{spot}\t{mz * (1 + spot * 1e-5)}\n' for spot in (1, 2, 3) for mz in masses))
        for number in range(3):
            self.write_map(f'{number}.tsv', number)
        self.write('ids.tsv',
                   'spectrum\tpeptide\tcharge\tmz\trt\tscore\tproteins\n0\tPEK\t2\t500\t60\t9\tP\n')
        self.peakline(*'simulate --mz 1000:1020 --ions 2 -o raw.mzML'.split())
        for line in ('calibrate plate.tsv -o out.tsv --models out2.tsv --ubiquitous out3.tsv',
                     'fingerprint plate.tsv --fasta proteins.fasta -o out.tsv --peptides out2.tsv',
                     'search run.mzML --fasta proteins.fasta -o out.mzid --protein-table out2.tsv',
                     'simulate --mz 1000:1020 --ions 2 -o out.mzML --truth out2.tsv --peaks out3.tsv',
                     'simulate --tandem --fasta proteins.fasta --spectra 2 -o out.mgf --truth out2.tsv',
                     'matrix raw.mzML -o out.tsv --write-ions out2.tsv',
                     'link 0.tsv 1.tsv --ids ids.tsv,ids.tsv -o out.consensusXML --protein-table out2.tsv',
                     'additive 0.tsv 1.tsv 2.tsv --analyte 500@60 --added 0,1,2 '
                     '-o out.json --points out2.tsv'):
            yield line.split(), [word for word in line.split() if word.startswith('out')]
        yield 'align 1.tsv --reference 0.tsv --write-warps -o out.featureXML'.split(), ['out.featureXML',
                                                                                        'out.trafoXML']

    def test_no_output_is_replaced_unless_all_are_whole(self):
        for command, outputs in self.commands_with_several_outputs():
            for full in outputs:
                with self.subTest(command[0], full=full):
                    for name in outputs:
                        self.write(name, OLD)
                    (self.folder / full).unlink()
                    (self.folder / full).symlink_to('/dev/full')
                    self.assert_nothing_changes(*command, saying=f'{full}: cannot write: No space')
                (self.folder / full).unlink()
            self.peakline(*command)
            self.assertNotIn(OLD, [(self.folder / name).read_text() for name in outputs])
            self.assertEqual(list(self.folder.glob('.*')), [])

    def test_the_outputs_of_each_input_of_a_batch_go_together(self):
        for number in range(3):
            self.write_map(f'{number}.tsv', number)
        (self.folder / 'out/1.trafoXML').mkdir(parents=True)
        self.peakline('align', '0.tsv', '1.tsv', '2.tsv', '--write-warps', '--out-dir', 'out', status=3)
        self.assertEqual(sorted(os.listdir(self.folder / 'out')),
                         ['0.trafoXML', '0.tsv', '1.trafoXML', '2.trafoXML', '2.tsv'])

    def test_two_outputs_are_not_one_file_under_two_names(self):
        (self.folder / 'here').symlink_to('.')
        for other in self.folder / 'a.tsv', 'here/a.tsv':
            self.assert_fails('simulate', '--truth', 'a.tsv', '--peaks', other, saying=['both'], status=2)
        self.write_map('0.tsv')
        self.assert_nothing_changes('align', '0.tsv', '--reference', '0.tsv', '--write-warps', '--to', 'tsv',
                                    '-o', 'a.trafoXML', saying='both', status=2)

    def test_a_write_protected_file_is_kept(self):
        self.write('run.mzML', spectra.random_run(1, count=2, size=2)[0])
        self.peakline('db', 'import', 'run.mzML', '--db', 'lab.sqlite')
        (self.folder / 'lab.sqlite').chmod(0o444)
        (self.folder / 'out').mkdir()
        for name in 'kept.tsv', 'out/run.mgf':
            self.write(name, OLD).chmod(0o444)
        (self.folder / 'link.tsv').symlink_to('kept.tsv')
        for line in ('convert run.mzML -o kept.tsv', 'convert run.mzML -o link.tsv', 'describe -o kept.tsv',
                     'convert run.mzML --to mgf --out-dir out', 'info --write-ini kept.tsv',
                     'info run.mzML --log kept.tsv', 'simulate -o new.mzML --truth kept.tsv',
                     'db import run.mzML --name again --db lab.sqlite'):
            with self.subTest(line):
                self.assert_nothing_changes(*line.split(), saying='write-protected')

    def test_the_log_holds_whole_lines_only(self):
        step = ('isotopes', '--formula', 'C6H6', '--log', 'log.jsonl')
        self.peakline(*step)
        log = self.folder / 'log.jsonl'
        self.assert_nothing_changes(*step, saying='log.jsonl: cannot write',
                                    preexec_fn=room_for(log.stat().st_size + 50))
        self.peakline(*step)
        self.assertEqual([json.loads(line)['exit'] for line in log.read_text().splitlines()], [0, 0])

    def test_a_full_temporary_folder_is_named(self):
        self.simulate(20, 3)
        self.peakline(*'simulate --mz 1000:2000 --ions 2 -o raw.mzML'.split())
        scratch = self.folder / 'scratch'
        scratch.mkdir()
        for line in ('convert run.mzML --to mzML', 'convert run.mzML -o run.mzML.gz',
                     'convert raw.mzML -o a.cdf',
                     'search run.mzML --fasta proteins.fasta --engine xtandem --executable /bin/true'):
            with self.subTest(line):
                self.assert_nothing_changes(*line.split(), saying='set TMPDIR', preexec_fn=room_for(1000),
                                            env={'TMPDIR': str(scratch)})
        message = self.peakline('convert', 'run.mzML', '-o', 'a.mzML', status=1, preexec_fn=room_for(1000))
        self.assertNotIn('TMPDIR', message.stderr)


support.main()
