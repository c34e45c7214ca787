"""The generated CWL tools, run by cwltool."""
import json
import os
import re
import shutil

import support


class Cwl(support.Case):
    def setUp(self):
        super().setUp()
        self.peakline('describe', '--as', 'cwl', '--out-dir', 'cwl')
        self.peakline('simulate', '--instrument', 'trap', '--spectra', 3, '-o', 'run.mzML')

    def cwltool(self, *arguments):
        path = f'{support.PEAKLINE.parent}{os.pathsep}{os.environ["PATH"]}'
        return self.run_program('cwltool', '--no-container', *arguments, env=dict(PATH=path)).stdout

    def test_the_example_workflow_gives_what_the_commands_give(self):
        (self.folder / 'examples').mkdir()
        shutil.copy(support.ROOT / 'examples/ions.cwl', self.folder / 'examples')
        self.cwltool('examples/ions.cwl', '--run', 'run.mzML', '--mz', '500:900')
        self.peakline('filter', 'run.mzML', '--mz', '500:900', '-o', 'part.mzML')
        expected = self.rows('deisotope', 'part.mzML', '--method', 'lad', '--snr', 5)
        self.assertTrue(expected)
        self.assertEqual(support.table((self.folder / 'ions.tsv').read_text()), expected)

    def test_an_option_takes_one_file_or_several(self):
        files = [{'class': 'File', 'path': str(self.write(f'{name}.fasta', f'>{name}\nAAAAAAAK\n'))}
                 for name in 'ab']
        for given, expected in (files[0], ['a']), (files, ['a', 'b']):
            self.cwltool('cwl/digest.cwl', self.write('job.json', json.dumps(dict(fasta=given))))
            rows = support.table((self.folder / 'digest.out').read_text())
            self.assertEqual([row['protein'] for row in rows], expected)

    def test_every_tool_is_valid_and_a_database_goes_from_step_to_step(self):
        def step(name, source=None, **values):
            inputs = {key: dict(default=value) for key, value in values.items()}
            return {'run': 'cwl/db.cwl', 'in': {**inputs, **(source or {})}, 'out': [name]}

        commands = re.findall(r'^  (\S+) ', self.peakline('--help').stdout, re.M)
        steps = {name: {'run': f'cwl/{name}.cwl', 'in': dict(go='go'), 'out': [], 'when': '$(inputs.go)'}
                 for name in commands}
        run = {'class': 'File', 'location': (self.folder / 'run.mzML').as_uri()}
        steps['store'] = step('db_file', db='a', input=['import', run])
        steps['list'] = step('standard_output', dict(existing_db='store/db_file'), db='b', input=['list'])
        self.write('all.cwl', json.dumps({
            'cwlVersion': 'v1.2', 'class': 'Workflow', 'steps': steps,
            'inputs': dict(go=dict(type='boolean', default=False)),
            'outputs': dict(entries=dict(type='File', outputSource='list/standard_output'))}))
        self.cwltool('all.cwl')
        entries = support.table((self.folder / 'db.out').read_text())
        self.assertEqual([(entry['name'], entry['count']) for entry in entries], [('run', '3')])


support.main(programs=['cwltool'])
