"""Pipes, the record of --log, and reproducible outputs."""
import hashlib
import json
import os
import re
import subprocess
import zlib

import support


def sha256(content):
    return hashlib.sha256(content).hexdigest()


class Steps(support.Case):
    def setUp(self):
        super().setUp()
        self.peakline('simulate', '--instrument', 'trap', '--spectra', 8, '-o', 'run.mzML')
        self.content = (self.folder / 'run.mzML').read_bytes()

    def steps(self):
        return [json.loads(line) for line in (self.folder / 'log').read_text().splitlines()]

    def test_a_line_is_enough_to_repeat_the_step(self):
        ini = self.write('p.ini', '[common]\nlog = log\n[pick]\nsnr = 20\ninput = run.mzML\n')
        first = self.peakline('pick', '--ini', 'p.ini').stdout
        step, = self.steps()
        self.assertEqual(f'peakline {step["version"]}\n', self.peakline('--version').stdout)
        self.assertEqual((step['command'], step['exit'], step['counts']['spectra']), ('pick', 0, 8))
        self.assertEqual((step['settings']['snr'], step['settings']['optimize']), ('20', 'false'))
        self.assertGreater(step['seconds'], 0)
        self.assertEqual([(entry['path'], entry['sha256']) for entry in step['inputs']],
                         [('run.mzML', sha256(self.content)), ('p.ini', sha256(ini.read_bytes()))])
        ini.unlink()
        self.assertEqual(self.peakline(*step['arguments']).stdout, first)

    def test_pipes_give_what_files_give(self):
        self.peakline('smooth', 'run.mzML', '-o', 'smooth.mzML')
        self.peakline('baseline', 'smooth.mzML', '-o', 'flat.mzML')
        piped = self.run_program('bash', '-o', 'pipefail', '-c',
                                 '"$0" smooth - --to mzML --log log <run.mzML | tee between |'
                                 '"$0" baseline - --to mzML --log log | "$0" pick -', support.PEAKLINE)
        self.assertEqual(piped.stdout, self.peakline('pick', 'flat.mzML').stdout)
        self.assertEqual({step['command']: step['inputs'][0]['sha256'] for step in self.steps()},
                         dict(smooth=sha256(self.content),
                              baseline=sha256((self.folder / 'between').read_bytes())))

    def test_a_failed_step_does_not_wait_for_its_pipe(self):
        with subprocess.Popen([support.PEAKLINE, 'pick', '-', '--log', 'log', '-o', 'a', '--out-dir', 'b'],
                              cwd=self.folder, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as step:
            self.assertEqual(step.wait(timeout=60), 2)
        self.assertEqual([(step['exit'], step['inputs']) for step in self.steps()], [(2, [{'path': '-'}])])

    def test_folders_lists_of_files_and_names_that_are_not_utf8(self):
        (self.folder / 'plate').mkdir()
        lists = {name: self.write(f'plate/{name}', f'mz\n{1000 + i}\n') for i, name in enumerate('Ba')}
        self.peakline('calibrate', 'plate', '--log', 'log', '--method', 'external', status=2)
        listing = ''.join(f'{sha256(path.read_bytes())}  {name}\n' for name, path in lists.items())
        self.peakline('link', 'x', '--ids', 'plate/a,,run.mzML', '--log', 'log', status=2)
        self.write(os.fsdecode(b'\xb5.mzML'), self.content)
        self.peakline('info', os.fsdecode(b'\xb5.mzML'), '--log', 'log', text=False)
        folder, link, info = (step['inputs'] for step in self.steps())
        self.assertEqual(folder[0]['sha256'], sha256(listing.encode()))
        self.assertEqual([entry.get('bytes') for entry in link], [None, 8, len(self.content)])
        self.assertEqual(info, [dict(path='µ.mzML', bytes=len(self.content), sha256=sha256(self.content))])

    def test_a_log_that_cannot_be_kept_stops_the_step(self):
        self.assert_fails('pick', 'run.mzML', '-o', 'out.tsv', '--log', 'none/log', saying=['none/log'])
        self.assert_fails('pick', 'run.mzML', '--log', 'run.mzML', saying=['may not replace'], status=2)
        self.write('log', '')
        self.assert_fails('pick', 'run.mzML', '-o', './log', '--log', 'log', saying=['its own'], status=2)
        self.write('run.tsv', '')
        self.assert_fails('pick', 'run.mzML', '--out-dir', '.', '--to', 'tsv', '--log', 'run.tsv',
                          saying=['its own'], status=2)

    def test_passwords_are_not_logged(self):
        self.peakline('search', '--log', 'log', '--mascot-url', 'https://lab:sesame@localhost/mascot',
                      'postgresql://lab:sesame@localhost/runs', status=2)
        self.assertEqual(self.steps()[0]['settings']['mascot-url'], 'https://lab@localhost/mascot')
        self.assertNotIn('sesame', (self.folder / 'log').read_text())

    def test_source_date_epoch_is_the_recorded_time(self):
        self.peakline('db', 'import', 'run.mzML', '--db', 'lab.sqlite', '--log', 'log',
                      env=dict(SOURCE_DATE_EPOCH='1000000000', TZ='XYZ-9'))
        self.assertEqual(self.rows('db', 'list', '--db', 'lab.sqlite')[0]['imported'], '2001-09-09T01:46:40Z')
        self.assertEqual(self.steps()[0]['started'], '2001-09-09T01:46:40Z')
        figure = self.peakline('plot', 'run.mzML', '--to', 'pdf', env=dict(SOURCE_DATE_EPOCH='0'), text=False)
        # Cairo 1.18 compresses the objects.
        packed = re.findall(rb'(?s)/ObjStm.*?stream\n(.*?)endstream', figure.stdout)
        objects = figure.stdout + b''.join(map(zlib.decompress, packed))
        self.assertRegex(objects, rb'/CreationDate \((D:)?19700101000000Z')
        self.peakline('info', 'run.mzML', env=dict(SOURCE_DATE_EPOCH='today'), status=2)


support.main()
