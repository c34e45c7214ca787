"""The Python package against the program."""
import ctypes
import gc
import inspect
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import support
from support import package, tandem
from support.package import peakline

import numpy as np
import pandas


def small_run(**options):
    return peakline.simulate(mz=(1000, 1100), ions=4, **options)


class Declarations(package.Case):
    def test_every_command_is_a_function_with_its_options_and_defaults(self):
        commands = set(re.findall(r'^  (\S+) ', self.peakline('--help').stdout, re.M)) - {'view', 'describe'}
        self.assertGreater(len(commands), 30)
        for command in commands:
            function = getattr(peakline, command.replace('-', '_'))
            declared = inspect.signature(function).parameters
            options = re.findall(r'^  (?:-\w, )?--(\S+)(?:.*\(default: (.*)\))?',
                                 self.peakline(command, '--help').stdout, re.M)
            for name, default in options:
                if name in ('ini', 'instance', 'write-ini', 'log', 'quiet', 'help'):
                    continue
                keyword = name.replace('-', '_')
                self.assertRegex(function.__doc__, rf'(?m)^{keyword}\b')
                value = declared[keyword].default
                if default:
                    self.assertEqual(value, type(value)(default), (command, name))
            self.assertNotRegex(function.__doc__, r'\s--[a-z]')

    def test_the_structs_are_laid_out_as_the_headers_say(self):
        structs = [each for each in vars(peakline._library).values()
                   if isinstance(each, type) and each.__name__.startswith('pk_')]
        self.assertGreater(len(structs), 5)
        facts = [f'sizeof({each.__name__}) == {ctypes.sizeof(each)}' for each in structs]
        facts += [f'offsetof({each.__name__}, {name}) == {getattr(each, name).offset}'
                  for each in structs for name, _ in each._fields_]
        facts += [f'PK_PARAM_{kind.name} == {kind.value}' for kind in peakline._library.ParamType]
        self.write('layout.c', '#include <peakline/job.h>\n#include <peakline/reader.h>\n'
                   + ''.join(f'_Static_assert({fact}, "");\n' for fact in facts))
        self.run_program(os.environ.get('CC', 'cc'), '-fsyntax-only', '-I', support.ROOT / 'include',
                         'layout.c')


class Stages(package.Case):
    def test_arrays_give_the_ions_of_their_file_whatever_came_before(self):
        run = small_run(spectra=12)
        whole = peakline.deisotope(run)
        self.assert_as_program(whole, 'deisotope', run.path)
        for options in {}, {'snr': 50}, {}:
            singly = [peakline.deisotope(each.mz, each.intensity, **options) for each in run]
            expected = whole[whole['snr'] >= options.get('snr', 0)]
            for name in 'mz', 'charge', 'intensity', 'q_value':
                np.testing.assert_array_equal(np.concatenate([ions[name] for ions in singly]), expected[name])

    def test_arrays_of_any_kind(self):
        first = small_run()[0]
        mz, intensity = first.mz, first.intensity.round()
        expected = peakline.pick(mz, intensity)['mz']
        frozen = mz.copy()
        frozen.flags.writeable = False
        for arrays in ((list(mz), tuple(intensity)), (frozen, intensity.astype('>i4')),
                       (mz[::-1], intensity[::-1]), np.column_stack([mz, intensity]).T,
                       (pandas.Series(mz), pandas.Series(intensity))):
            np.testing.assert_array_equal(peakline.pick(*arrays)['mz'], expected)
        self.assertEqual(peakline.deisotope([], [])['mz'].shape, (0,))

    def test_options(self):
        run = small_run()
        for charge in (1, 2), [1, 2], range(1, 3), '1:2', np.array([1, 2]), (None, 2):
            self.assert_as_program(peakline.deisotope(run, charge=charge, q_value=np.float64(0.2), snr=None),
                                   'deisotope', run.path, '--charge', '1:2', '--q-value', 0.2)
        self.write('a,1.fasta', tandem.random_fasta(2))
        self.assert_as_program(peakline.digest(fasta=['a,1.fasta'], fixed_mods=[], keep_methionine=True,
                                               variable_mods=['Oxidation (M)', 'Phospho (S)']),
                               'digest', 'a,1.fasta', '--fixed-mods', 'none', '--keep-methionine',
                               '--variable-mods', 'Oxidation (M), Phospho (S)')
        self.assert_as_program(peakline.isotopes(1500.5, charge=2), 'isotopes', 1500.5, '--charge', 2)

    def test_spectra_come_back_and_pass_on(self):
        run = small_run(spectra=3, truth=True)
        self.assertEqual(len(run.truth), 12)
        smooth = peakline.smooth(list(run))
        self.peakline('smooth', run.path, '-o', 'smooth.mzML')
        self.assertEqual(len(smooth), 3)
        np.testing.assert_allclose(smooth[-1].intensity, peakline.Spectra('smooth.mzML')['scan=3'].intensity)
        self.assertEqual([each.mz.min() >= 1050 for each in peakline.filter(smooth, mz=(1050, None))],
                         [True] * 3)
        self.assertEqual(peakline.info(run[0])['spectra'], 1)
        self.assertEqual([each['spectra'] for each in peakline.info(run, smooth)], [3, 3])
        self.assertRaises(IndexError, smooth.__getitem__, 3)
        self.assertRaises(KeyError, smooth.__getitem__, 'scan=4')

    def test_all_that_a_spectrum_says_is_written_and_read(self):
        said = dict(ms_level=2, time=61.5, id='scan=7', polarity='negative', representation='centroid',
                    precursor_mz=500.25, precursor_charge=3, activation='ETD+HCD', isolation=(499.5, 501.5),
                    pixel=(3, 4), mobility_kind='1/K0')
        for mobility in 1.25, [0.75, 1.5]:
            peakline.write('a.mzML', [peakline.Spectrum([100, 200], [5, 6], mobility=mobility, **said)])
            spectrum, = peakline.read('a.mzML')
            self.assertEqual({name: getattr(spectrum, name) for name in said}, said)
            np.testing.assert_array_equal(spectrum.mobility, mobility)

    def test_tables_and_data_frames_pass_from_stage_to_stage(self):
        for name in 'a', 'b':
            peakline.simulate(instrument='orbitrap', centroided=True, duration=120, ions=40,
                              output=f'{name}.mzML')
            self.peakline('features', f'{name}.mzML', '-o', f'{name}.tsv')
        maps = [peakline.features(f'{name}.mzML') for name in 'ab']
        self.assert_as_program(peakline.link(maps), 'link', 'a.tsv', 'b.tsv')
        self.peakline('align', 'a.tsv', 'b.tsv', '--out-dir', 'aligned')
        self.assert_as_program(peakline.link(peakline.align(peakline.features(['a.mzML', 'b.mzML']))),
                               'link', 'aligned/a.tsv', 'aligned/b.tsv')
        with self.assertWarns(peakline.InputWarning):
            self.assertEqual(list(peakline.deisotope('a.mzML', 'missing.mzML', 'b.mzML')), ['a', 'b'])
        self.assertRaisesRegex(ValueError, 'one name', peakline.align, 'a.tsv', 'aligned/a.tsv')
        frame = maps[0].to_pandas()
        doubly = peakline.filter(frame, charge=2)
        np.testing.assert_allclose(doubly['mz'], frame.mz[frame.charge == 2], rtol=1e-14)
        np.testing.assert_array_equal(doubly['id'], frame.id[frame.charge == 2])
        self.assertEqual(len(peakline.align(maps[1], reference=frame)), len(maps[1]))
        self.assertEqual(peakline.features('a.mzML', output='a.featureXML').path.name, 'a.featureXML')

    def test_peak_lists_in_memory_are_a_plate(self):
        self.write('p.fasta', tandem.random_fasta(5))
        peptides = peakline.digest(fasta='p.fasta', mass=(800, 3000), missed_cleavages=0)
        masses = peptides['mass'][peptides['protein'] == 'sp|P1|TEST1']
        for polarity, proton in ('positive', 1.007276), ('negative', -1.007276):
            peaks = peakline.Spectrum(masses + proton, np.ones(len(masses)), id='spot=B2', polarity=polarity)
            found = peakline.fingerprint(peaks, fasta='p.fasta')
            self.assertEqual((found['spot'][0], found['protein'][0]), ('B2', 'sp|P1|TEST1'))
        self.assertRaisesRegex(peakline.DataError, 'is a profile', peakline.calibrate, small_run()[0])

    def test_a_search_of_spectra_in_memory(self):
        self.write('p.fasta', tandem.random_fasta(5))
        run = peakline.simulate(tandem=True, fasta='p.fasta', spectra=40)
        matches = peakline.search(run, fasta='p.fasta', protein_table=True)
        self.assert_as_program(matches, 'search', run.path, '--fasta', 'p.fasta')
        self.assertIn('P1', ' '.join(matches.protein_table['proteins']))
        self.assertIn('searched 40', matches.notes[-1])
        np.testing.assert_array_equal(peakline.search(peakline.read(run), fasta='p.fasta')['score'],
                                      matches['score'])

    def test_figures_show_in_a_notebook(self):
        run = small_run()
        self.assertIn('<svg', peakline.plot(run[0])._repr_svg_())
        self.assertEqual(peakline.plot(run, to='png')._repr_png_()[1:4], b'PNG')
        self.assertRegex(peakline.report(run)._repr_html_(), '^<iframe [^<]*></iframe>$')
        with self.assertRaisesRegex(ValueError, 'svg'):
            peakline.plot(run).save('figure.pdf')


class Tables(package.Case):
    def test_a_column_is_no_copy_and_outlives_its_table(self):
        table = peakline.isotopes('PEPTIDE')
        mz, expected = table['mz'], list(table['mz'])
        column = peakline._library.functions.pk_results_column_named(table._handle, b'mz')
        self.assertEqual(mz.ctypes.data, column.contents.reals)
        self.assertRaises(ValueError, mz.fill, 0)
        del table
        gc.collect()
        others = [peakline.isotopes('WWWW') for _ in range(9)]
        self.assertEqual(list(mz), expected)
        self.assertRaisesRegex(KeyError, 'abundance', others[0].__getitem__, 'height')

    def test_texts_stay_text(self):
        table = peakline.Table({'name': ['=1+1', '<b>µ\t"', None], 'size': [1.5, np.nan, 3]})
        again = pickle.loads(pickle.dumps(table))
        self.assertEqual(list(again['name']), ['=1+1', '<b>µ\t"', ''])
        self.assertNotIn('<b>', again._repr_html_())
        self.assertIn('[3 rows]', repr(again))
        self.assertNotRegex(self.text_of(again), '(?m)^=')
        self.assertRaises(peakline.ArgumentError, peakline.Table, {'a': [1], 'b': [1, 2]})

    def test_temporary_files_go_with_their_result_and_at_the_end(self):
        (self.folder / 'tmp').mkdir()
        self.run_program(sys.executable, '-c', '''if True:
            import os, peakline
            kept, dropped = (peakline.simulate(mz=(1000, 1010)) for _ in 'ab')
            del dropped
            assert len(os.listdir('tmp')) == 1
            if not os.fork():
                raise SystemExit
            os.wait()
            os.chdir('/')
            assert len(kept) == 1
            kept.itself = kept''', env={'TMPDIR': 'tmp'})
        self.assertEqual(os.listdir('tmp'), [])


class Failures(package.Case):
    def test_messages_become_exceptions(self):
        self.write('bad.mzML', '<mzML><run><spectrumList><spectrum')
        for kind, words, call in (
                (peakline.ArgumentError, '`q_value`', lambda: peakline.deisotope([1], [1], q_value=7)),
                (OSError, 'missing.mzML', lambda: peakline.read('missing.mzML')),
                (peakline.DataError, 'bad.mzML', lambda: peakline.pick('bad.mzML')),
                (ValueError, '2 values', lambda: peakline.pick([1, 2], [1])),
                (ValueError, 'point 1', lambda: peakline.pick([1, 2], [1, np.nan])),
                (ValueError, 'masked', lambda: peakline.pick([1, 2], np.ma.masked_equal([1, 2], 2))),
                (ValueError, 'null', lambda: peakline.pick('a\0b')),
                (ValueError, 'lowest', lambda: peakline.deisotope([1], [1], charge=[1, 2, 3])),
                (TypeError, 'two arrays', lambda: peakline.pick(np.ones((5, 2)))),
                (TypeError, 'qvalue', lambda: peakline.deisotope([1], [1], qvalue=1))):
            self.assertRaisesRegex(kind, words, call)

    def test_warnings_point_at_the_call(self):
        with self.assertWarnsRegex(peakline.InputWarning, 'missing.mzML') as caught:
            folder = peakline.pick([small_run(), 'missing.mzML'], out_dir='peaks')
        self.assertEqual((caught.filename, len(os.listdir(folder))), (__file__, 1))
        with self.assertWarnsRegex(peakline.PeaklineWarning, '`compression` is ignored'):
            peakline.convert(small_run(), output='a.mgf', compression='zstd')

    def test_ctrl_c_ends_a_job_and_leaves_no_file(self):
        script = 'import peakline; print(flush=True); peakline.simulate(spectra=10 ** 6, output="a.mzML")'
        with subprocess.Popen([sys.executable, '-c', script], stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                              preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as child:
            self.addCleanup(child.kill)
            child.stdout.readline()
            threading.Timer(0.3, child.send_signal, [signal.SIGINT]).start()
            self.assertIn(b'KeyboardInterrupt', child.communicate(timeout=60)[1])
        self.assertEqual(os.listdir(), [])

    def test_threads_share_libnetcdf(self):
        spectrum = small_run()[0]

        def copy(number):
            raised = peakline.Spectrum(spectrum.mz, spectrum.intensity + number, time=1)
            peakline.write(f'{number}.cdf', [raised])
            return round(next(peakline.read(f'{number}.cdf')).intensity[0] - spectrum.intensity[0])
        with ThreadPoolExecutor(8) as pool:
            self.assertEqual(list(pool.map(copy, range(200))), list(range(200)))

    def test_other_threads_run_meanwhile(self):
        """The job can only end if this thread feeds it."""
        text = small_run(output='a.mzML').path.read_bytes()
        os.mkfifo('pipe')
        with ThreadPoolExecutor() as pool:
            ions = pool.submit(peakline.deisotope, 'pipe')
            self.write('pipe', text)
            self.assertEqual(len(ions.result()), 4)


class Tutorial(package.Case):
    def test_its_code_prints_what_it_shows(self):
        blocks = re.findall(r'^```(\w+)\n(.*?)^```', (support.ROOT / 'docs/tutorial-python.md').read_text(),
                            re.M | re.S)
        code, shown = (''.join(text for kind, text in blocks if kind == wanted)
                       for wanted in ('python', 'text'))
        self.assertEqual(self.run_program(sys.executable, '-c', code).stdout, shown)
        self.assertIn('<svg', (self.folder / 'spectrum.svg').read_text())


support.main()
