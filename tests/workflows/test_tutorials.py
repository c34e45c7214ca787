"""The commands of the tutorials, as they stand there, and with them the Snakemake workflows."""
import json
import os
import re

import support

ENVIRONMENT = dict(SHARE=str(support.ROOT), PATH=f'{support.PEAKLINE.parent}{os.pathsep}{os.environ["PATH"]}')


class Tutorials(support.Case):
    def shell(self, script, **options):
        return self.run_program('bash', '-ec', script, env={**ENVIRONMENT, 'PYTHONDONTWRITEBYTECODE': '1'},
                                **options)

    def follow(self, name):
        """Runs each block of commands, and compares what it prints with the block of text after it."""
        page = (support.ROOT / f'docs/tutorial-{name}.md').read_text()
        printed = ''
        for language, block in re.findall(r'^```(\w+)\n(.*?)^```', page, re.M | re.S):
            if language == 'sh':
                printed = self.shell(block).stdout
            else:
                self.assertEqual(printed.split(), block.split())
        for result in re.findall(r'`(.*?)`', ' '.join(re.findall(r'^\| (`.*?) \|', page, re.M))):
            self.assertTrue((self.folder / 'results' / result).exists(), result)
        return (self.folder / 'results/report.html').read_text()

    def table(self, name):
        return support.table((self.folder / name).read_text())

    def step(self, name):
        return json.loads((self.folder / f'results/logs/{name}.jsonl').read_text().splitlines()[-1])

    def written(self, name):
        return (self.folder / 'results' / name).stat().st_mtime_ns

    def test_plate(self):
        self.assertIn('made-up protein 12', self.follow('plate'))
        truth = {row['sample']: f'P{n}' for n, row in enumerate(self.table('samples.tsv'), 1)}
        before, after = ({row['spot']: row['protein'] for row in self.table(name) if row['component'] != '0'}
                         for name in ('uncalibrated.tsv', 'results/proteins.tsv'))
        self.assertEqual(after, truth)
        self.assertFalse(before.items() & truth.items())
        self.assertEqual(self.step('report')['settings']['tol'], '20ppm')

    def test_identify(self):
        self.assertIn('sequence coverage', self.follow('identify'))
        strict, loose = self.table('run1.tsv'), self.table('results/peptides/run1.tsv')
        self.assertTrue(200 < len(strict) < len(loose))
        self.assertLess(self.written('matches/run1.mzid'), (self.folder / 'settings.ini').stat().st_mtime_ns)

    def test_a_bad_section_of_an_instance_is_not_passed_over(self):
        self.write('run.mzML', '')
        self.write('other.mzML', '')
        self.write('samples.tsv', 'sample\tfile\tinstance\na\trun.mzML\t1\nb\tother.mzML\t2\n')
        self.write('settings.ini', '[features.2]\ncharge = 2\ncharge = 3\n')
        done = self.shell('snakemake --snakefile "$SHARE"/workflows/quantify.smk --dry-run', status=1)
        self.assertIn('two values in [features.2]', done.stdout + done.stderr)

    def test_quantify_and_resuming_after_a_failure(self):
        self.assertIn('run3', self.follow('quantify'))
        kept = self.written('features/run1.tsv')
        run = (self.folder / 'raw/run3.mzML').read_bytes()
        self.write('fourth run.mzML', run[:len(run) // 2])
        self.shell(r'''sed -i '1s/$/\tinstance/' samples.tsv
                       printf 'run4\tfourth run.mzML\t4\n' >>samples.tsv
                       printf '[features.4]\ncharge = 2\n' >>settings.ini''')
        workflow = 'snakemake --snakefile "$SHARE"/workflows/quantify.smk --cores 2'
        self.assertIn('features: error: fourth run.mzML', self.shell(workflow, status=1).stderr)
        self.write('fourth run.mzML', run)
        self.shell(workflow)
        rows = self.table('results/quantities.tsv')
        self.assertEqual({row['charge'] for row in rows if row['run4']}, {'2'})
        self.assertEqual(self.written('features/run1.tsv'), kept)


support.main(programs=['snakemake'])
