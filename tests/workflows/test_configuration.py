"""What the workflows make of their configuration, and the two files of the Slurm profile."""
import re

import support

WORKFLOWS = support.ROOT / 'workflows'


class Configuration(support.Case):
    def test_every_step_gets_every_fasta_file(self):
        for name in 'run.mzML', 'other.mzML', 'a b.fasta', 'c.fasta':
            self.write(name, '')
        self.write('samples.tsv', 'sample\tfile\na\trun.mzML\nb\tother.mzML\n')
        for workflow, steps in ('identify', 3), ('plate', 2), ('quantify', 3):
            done = self.run_program('snakemake', '--snakefile', WORKFLOWS / f'{workflow}.smk', '--dry-run',
                                    '--printshellcmds', '--config', f'peakline={support.PEAKLINE}',
                                    'fasta=[a b.fasta, c.fasta]', env={'PYTHONDONTWRITEBYTECODE': '1'})
            self.assertEqual(done.stdout.count(" '--fasta=a b.fasta' --fasta=c.fasta "), steps, workflow)

    def test_the_profile_for_version_8_says_what_that_for_7_does(self):
        old, new = (re.sub(r'(?m)^#.*\n', '', (WORKFLOWS / 'profiles/slurm' / name).read_text())
                    for name in ('config.yaml', 'config.v8+.yaml'))
        for key, step in ('cluster', 'submit'), ('cluster-status', 'status'), ('cluster-cancel', 'cancel'):
            old = old.replace(f'{key}:', f'cluster-generic-{step}-cmd:')
        self.assertEqual(new, 'executor: cluster-generic\n' + old)


support.main(programs=['snakemake'])
