"""Allocations fail, one in each run. The program must say so and leave nothing, or else be right.

ALLOCATION_TRIALS is the number of runs for each command; with a large one, every allocation has its turn.
"""
import http.client
import os
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

import support
from support import labelled_runs, proteins, spectra, study, tandem

sys.path.append(str(support.ROOT / 'tests' / 'viewer'))
import driving  # noqa: E402

LIBRARY = support.PEAKLINE.parent / 'tests' / 'libscarce_memory.so'
TRIALS = int(os.environ.get('ALLOCATION_TRIALS', 6))
# Outside code that cannot be trusted to survive a failure, with the start-up code that the loader runs.
SPARED = 'libcairo libpixman libfontconfig libfreetype libsvm libnetcdf libhdf5 ld-linux'
# Before the command line has been read, there is no file to name.
ALLOCATIONS_OF_THE_COMMAND_LINE = 8


def environment(failing):
    return {**os.environ, 'LD_PRELOAD': str(LIBRARY), 'FAILING_ALLOCATION': str(failing),
            'SPARED_LIBRARIES': SPARED, 'SOURCE_DATE_EPOCH': '0'}


def sample(count, trials):
    return sorted(random.Random(1).sample(range(1, count + 1), min(count, trials)))


class Allocations(support.Case):
    refusals = 0

    def tearDown(self):
        self.assertTrue(self.refusals, 'no allocation has failed')

    def attempt(self, command, failing):
        """The exit status, the messages and the new files, which are taken away again."""
        before = {*self.folder.iterdir()}
        done = subprocess.run([support.PEAKLINE, *command.split(), '--threads', '1'], cwd=self.folder,
                              capture_output=True, text=True, timeout=60, env=environment(failing))
        made = {}
        for entry in {*self.folder.iterdir()} - before:
            made |= {path: self.content(path) for path in (entry, *entry.glob('*')) if path.is_file()}
            (shutil.rmtree if entry.is_dir() else Path.unlink)(entry)
        return done.returncode, done.stderr, {path: content for path, content in made.items() if content}

    def content(self, path):
        """A database without entries counts as no file."""
        if path.suffix == '.sqlite' and not self.rows('db', 'list', '--db', path):
            return None
        return path.read_bytes()

    def starve(self, command, trials=TRIALS):
        """Leaves the outputs behind, for the next command."""
        status, messages, expected = self.attempt(command, 0)
        self.assertEqual((status, bool(expected)), (0, True), messages)
        count = int(messages.split()[-1])
        files = '|'.join(re.escape(word) for word in command.split() if re.search(r'\.[a-z]|/', word))
        for failing in sample(count, trials):
            with self.subTest(command, failing=failing):
                status, messages, made = self.attempt(command, failing)
                self.assertIn(status, (0, 1, 3), messages)
                if not status:
                    self.assertTrue(made == expected, 'the result differs')
                    continue
                self.refusals += 1
                # With 3, the other inputs have gone on. Those before may be whole, and the log comes last.
                in_part = '--out-dir' in command and made.items() < expected.items()
                self.assertTrue(status == 3 or not made or in_part or '/dev/null' in messages,
                                'a file was left')
                named = f'({files})' if failing > ALLOCATIONS_OF_THE_COMMAND_LINE else ''
                self.assertRegex(messages, f'error: {named}.*(out of memory|allocate memory)')
        self.peakline(*command.split())

    def test_spectrum_files(self):
        self.write('run.mzML', spectra.random_run(1, count=3, size=6)[0])
        for name in 'a.mzML.gz', 'a.mzXML', 'a.mzData', 'a.mgf', 'a.ms2', 'a.csv', 'a.cdf':
            self.starve(f'convert run.mzML -o {name}')
            self.starve(f'convert {name} -o {name}.tsv')
        self.starve('filter run.mzML a.mgf --mz 100:900 --out-dir parts/')
        self.starve('db import run.mzML --db lab.sqlite')
        self.starve('db export --db lab.sqlite -o stored.mzML')
        self.starve('db list --db lab.sqlite -o entries.tsv')

    def test_every_allocation_where_scratch_text_is_used_again(self):
        self.write('a.tsv', 'spectrum\tpeptide\tscore\tproteins\n0\tPEM[Oxidation]K\t9\tP1;P2\n')
        self.peakline('convert', 'a.tsv', '-o', 'a.idXML')
        self.starve('convert a.idXML -o a.mzTab', trials=1000)

    def test_every_allocation_of_images_and_frames(self):
        self.write('a.csv', 'x,y,mz,intensity,mobility\n' + ''.join(
            f'{x},1,{600 + x // 3 + k / 2},{9 - 3 * k},{scan}\n'
            for x in (1, 2, 3) for scan in range(15) for k in range(3)))
        self.starve('convert a.csv -o a.imzML', trials=1000)
        self.starve('deisotope a.imzML -o ions.mzML', trials=60)
        self.starve('pick a.imzML -o peaks.tsv', trials=1000)

    def test_every_allocation_of_info(self):
        self.write('run.mzML', spectra.random_run(1, count=2, size=2)[0])
        self.starve('info --check run.mzML -o facts.json', trials=1000)

    def test_every_allocation_where_a_look_at_the_input_decides(self):
        self.write('a.tsv', 'mz\trt\tcharge\tintensity\n500\t60\t2\t9\n')
        self.starve('convert a.tsv --out-dir maps/', trials=1000)

    def test_signal(self):
        self.starve('simulate --mz 1000:1040 --ions 3 -o raw.mzML')
        self.starve('smooth raw.mzML -o smooth.tsv')
        self.starve('baseline raw.mzML -o flat.tsv')
        self.starve('pick raw.mzML -o peaks.tsv')
        self.starve('pick raw.mzML --optimize --log /dev/null -o fitted.mzML')
        for method in 'nnls', 'lad', 'subtractive':
            self.starve(f'deisotope raw.mzML --method {method} -o {method}.tsv')
        self.starve('deconvolve raw.mzML -o molecules.tsv --mass-spectrum masses.tsv')
        whole = proteins.Spectrum(900, 1400, 1500)
        whole.add(proteins.MYOGLOBIN, proteins.around(15, 1), 3000)
        self.write('whole.tsv', proteins.as_text(whole.points()))
        self.starve('deconvolve whole.tsv -o masses.mzML')
        self.starve('report whole.tsv --fit molecules -o whole.html')
        self.starve('simulate --instrument trap --molecules 1 -o protein.mzML --truth forms.tsv')
        self.starve('plot raw.mzML -o raw.svg')
        self.starve('report raw.mzML -o raw.html')
        self.peakline(*'simulate --mz 1000:1020 --ions 2 --replicates 2 -o shots.mzML'.split())
        self.starve('average shots.mzML -o mean.tsv')
        self.starve('report shots.mzML --kind cohort -o cohort.html')
        self.write('pixels.tsv', 'mz\tintensity\tx\ty\n500\t3\t1\t1\n500\t4\t2\t1\n')
        self.starve('plot pixels.tsv --ion 500 -o image.svg')
        self.starve('deisotope shots.mzML --replicates -o shared.tsv')
        self.starve('simulate --instrument fticr --model organic --adduct K --mz 300:400 --ions 4 -o k.mzML')
        self.starve('deisotope k.mzML --model organic --adduct K -o k.tsv')
        self.write('labels.csv', 'sample,class\nshots,ill\n')
        self.starve('matrix shots.mzML --labels labels.csv -o matrix.arff')

    def test_plates(self):
        self.write('proteins.fasta', tandem.random_fasta(3))
        self.starve('digest proteins.fasta -o peptides.tsv')
        masses = [float(row['mass']) + tandem.PROTON for row in self.rows('digest', 'proteins.fasta')[:20]]
        self.write('plate.tsv', 'spot\tmz\n' + ''.join(
            f'A{spot}\t{mz * (1 + spot * 1e-5)}\n' for spot in (1, 2, 3) for mz in masses))
        self.starve('calibrate plate.tsv -o calibrated.tsv --models models.tsv')
        self.write('A2.txt', '900 5\n901 7\n')
        self.starve('calibrate A2.txt --apply models.tsv -o applied.tsv')
        self.starve('fingerprint plate.tsv --fasta proteins.fasta -o proteins.tsv --peptides matched.tsv')
        self.starve('report plate.tsv --models models.tsv --fasta proteins.fasta -o plate.html')

    def test_identification(self):
        self.write('proteins.fasta', tandem.random_fasta(3))
        self.starve('simulate --tandem --fasta proteins.fasta --spectra 3 -o run.mgf')
        self.starve('search run.mgf --fasta proteins.fasta -o a.mzid --protein-table proteins.tsv')
        self.starve('simulate --tandem --fasta proteins.fasta --spectra 3 --seed 2 -o other.mgf')
        self.starve('search run.mgf other.mgf --fasta proteins.fasta -o both.pin')
        for source, output in ('a.mzid', 'a.pepXML'), ('a.pepXML', 'a.idXML'), ('a.idXML', 'a.mzTab'):
            self.starve(f'convert {source} -o {output}')
        self.starve('idfilter a.mzid --score 0 -o kept.tsv')
        self.starve('report a.mzid -o matches.html')
        self.write('times.tsv', 'peptide\trt\n' + ''.join(
            f'{row["peptide"]}\t{row["mass"]}\n' for row in self.rows('digest', 'proteins.fasta')[:22]))
        self.starve('rt-train times.tsv -o rt.model')
        self.starve('rt-predict times.tsv --model rt.model -o predicted.tsv')

    def test_quantitation(self):
        self.peakline(*'simulate --instrument orbitrap --centroided --duration 60 --ions 20'.split(),
                      '-o', 'a.mzML')
        self.starve('features a.mzML -o a.featureXML')
        self.starve('convert a.featureXML -o b.tsv')
        self.starve('match a.featureXML b.tsv -o pairs.tsv')
        self.starve('fit-warp pairs.tsv -o b.trafoXML')
        self.starve('dewarp a.featureXML --warp b.trafoXML -o c.featureXML')
        self.starve('align a.featureXML b.tsv --out-dir aligned/')
        self.starve('link a.featureXML b.tsv -o all.consensusXML')
        self.write('found.tsv', 'spectrum\tpeptide\tcharge\tmz\trt\tscore\tproteins\n' + ''.join(
            f'0\tPEM[Oxidation]K\t{row["charge"]}\t{row["mz"]}\t{row["rt"]}\t9\tP1\n'
            for row in self.rows('convert', 'b.tsv')[:1]))
        self.starve('link a.featureXML b.tsv --ids found.tsv,found.tsv --protein-table p.tsv -o all.mzTab')
        self.starve('stats a.featureXML b.tsv -o stats.tsv')
        self.starve('plot a.mzML --features b.tsv -o map.svg')
        self.starve('report a.featureXML b.tsv -o runs.html')
        self.starve('report a.mzML a.featureXML b.tsv --ids found.tsv,found.tsv -o identified.html')
        self.starve('db import b.tsv --db lab.sqlite')
        self.starve('db export --db lab.sqlite -o stored.tsv')
        for step in 1, 2, 3:
            self.write(f'{step}.tsv', f'mz\trt\tcharge\tintensity\n500\t60\t2\t{step ** 1.1}\n')
        self.starve('additive 1.tsv 2.tsv 3.tsv --analyte 500@60 --added 0,1,2 --json -o added.json')
        self.starve('plot added.json -o added.svg')

    def test_experiment(self):
        self.write('p.fasta', tandem.random_fasta(12))
        self.peakline(*'simulate --experiment runs --fasta p.fasta --centroided --mz 500:700 --duration 60 '
                      '--rt-width 4 --drift 2 --replicates 1'.split())
        self.starve('quantify runs/A1.mzML runs/B1.mzML --fasta p.fasta --design runs/design.tsv '
                    '--out-dir all/')
        self.starve('quantify runs/A1.mzML --fasta p.fasta --prepare a.run', TRIALS // 3)
        self.starve('quantify runs/A1.mzML --fasta p.fasta --prepared a.run --out-dir one/', TRIALS // 3)

    def test_labels(self):
        few = labelled_runs.PEPTIDES[:14]
        self.write('p.fasta', labelled_runs.FASTA)
        self.write('silac.mzML', labelled_runs.multiplexed_run(labelled_runs.SILAC, peptides=few,
                                                               fragmented=lambda i: i > 1))
        self.starve('multiplex silac.mzML --labels none,Lys8+Arg10 -o pairs.tsv')
        self.starve('quantify silac.mzML --labels none,Lys8+Arg10 --fasta p.fasta --out-dir silac/')
        for name in 'a.mzML', 'b.mzML':
            self.write(name, labelled_runs.isobaric_run(lambda _: [1] * 4, kit='itraq4', peptides=few))
        self.write('lot.csv', 'tag,-1,+1\n114,1,5\n115,2,4\n116,3,3\n117,4,2\n')
        self.starve('reporters a.mzML --reporters itraq4 --impurities lot.csv -o reporters.tsv')
        self.starve('quantify a.mzML b.mzML --reporters itraq4 --fasta p.fasta --out-dir itraq/')

    def test_linking_from_a_temporary_file(self):
        self.write('0.tsv', 'mz\trt\tintensity\n' + ''.join(f'{400 + i / 20}\t60\t1\n' for i in range(20001)))
        for number in range(1, 50):
            (self.folder / f'{number}.tsv').symlink_to('0.tsv')
        maps = ' '.join(f'{number}.tsv' for number in range(50))
        self.starve(f'link {maps} --mz-tol 5ppm --rt-tol 5 -o all.tsv', TRIALS // 3)

    def test_commands_without_input(self):
        self.write('steps.ini', '[isotopes]\ncharge = 2\n')
        self.starve('isotopes --sequence PEPTIDE --ini steps.ini -o pattern.tsv')
        self.starve('describe --as cwl --out-dir tools/')

    def view_once(self, inputs, routes, failing):
        """The answers that were given, and the messages."""
        try:
            server = driving.Server(support.PEAKLINE, *inputs.split(), '--threads', 1, cwd=self.folder,
                                    env=environment(failing))
        except RuntimeError as refusal:
            self.assertRegex(str(refusal), 'error: .*memory')
            return {}, ''
        answers = {}
        try:
            runs = [server.read_all(file) for file, _ in enumerate(server.ask('files'))]
            if not any(run['problem'] for run in runs) and not server.ask('session')['problems']:
                for route in routes.split():
                    answers[route] = server.get(route, fit='deisotope', columns=20, rows=20, mz='900:1100',
                                                rt='0:100', xic=1010, ion=1)
        except RuntimeError as refusal:
            self.assertRegex(str(refusal), 'memory|^400')
        except (ConnectionError, http.client.HTTPException):
            pass  # without memory for a reply, the server hangs up
        finally:
            status = server.stop()
        self.assertIn(status, (0, 1, 3), server.messages)
        return {} if status else answers, server.messages

    def starve_view(self, inputs, routes):
        expected, messages = self.view_once(inputs, routes, 0)
        self.assertEqual(list(expected), routes.split())
        for failing in sample(int(messages.split()[-1]), TRIALS):
            with self.subTest(inputs=inputs, failing=failing):
                answers = self.view_once(inputs, routes, failing)[0]
                self.assertLessEqual(answers.items(), expected.items())
                self.refusals += answers != expected

    def test_viewer(self):
        self.peakline(*'simulate --mz 1000:1020 --ions 2 -o raw.mzML'.split())
        self.write('map.tsv', 'mz\trt\tcharge\tintensity\n1010\t60\t2\t100\n')
        self.write('found.tsv', 'spectrum\tpeptide\tscore\tproteins\n0\tPEPK\t9\tP1\n')
        self.starve_view('raw.mzML map.tsv found.tsv',
                         'files features matches spectrum findings map warp tolerance '
                         'feature-table match-table')
        self.peakline(*'simulate --mz 1000:1020 --ions 2 --spectra 4 --image-width 2 -o a.imzML'.split())
        self.starve_view('a.imzML', 'image mean-spectrum molecules mass-spectrum')
        study.write_study(self)
        self.starve_view('results', 'study selection peptides ions traces')


class Coverage(support.Case):
    def test_every_command_is_tried(self):
        source = Path(__file__).read_text()
        for name in re.findall(r'^  (\S+) ', self.peakline('--help').stdout, re.M):
            self.assertTrue(re.search(rf"starve\(f?'{name} |starve_{name}\(", source), name)


support.main(unsanitized=True)
