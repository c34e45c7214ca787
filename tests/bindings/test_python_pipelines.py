"""The Python package among data frames, pickles and worker processes."""
import multiprocessing
import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import support
from support import package
from support.package import peakline

import numpy as np
import pandas


def narrow_run(**options):
    return peakline.simulate(mz=(1000, 1100), ions=4, **options)


class Inputs(package.Case):
    def test_two_readers_are_two_runs(self):
        runs = [peakline.simulate(instrument='orbitrap', centroided=True, duration=60, ions=ions)
                for ions in (20, 30)]
        with self.assertWarns(peakline.PeaklineWarning):
            result = peakline.quantify(peakline.read(runs[0]), list(runs[1]))
        self.assertEqual(list(result.runs['features']), [len(peakline.features(run)) for run in runs])
        again = pickle.loads(pickle.dumps(result))
        self.assertEqual(sorted(os.listdir(again)), sorted(os.listdir(result)))
        self.assertEqual(list(again.runs['run']), ['spectra', 'spectra2'])

    def test_tables_have_names_of_their_own(self):
        table = peakline.Table({'mz': [500.0], 'rt': [60.0], 'intensity': [9.0]}, 'run')
        for tables, names in ([table, table], ['run', 'run_2']), ({'a': table, 'b': table}, ['a', 'b']):
            self.assertEqual(peakline.link(tables, mz_tol='5ppm', rt_tol=9).columns[-2:], names)

    def test_a_column_of_paths(self):
        runs = [narrow_run(output=f'{name}.mzML').path.name for name in 'ab']
        self.assertEqual(list(peakline.matrix(pandas.Series(runs))['sample']), ['a', 'b'])

    def test_two_columns_of_one_name_are_both_kept(self):
        table = peakline.Table(pandas.DataFrame([[1, 2, 3], [4, 5, 6]], columns=['a', 'a', 'b']))
        self.assertEqual(pickle.loads(pickle.dumps(table[1:])).to_pandas().values.tolist(), [[4, 5, 6]])
        self.assertEqual(self.text_of(table[['b', 'a']]), 'b\ta\n3\t1\n6\t4\n')

    def test_columns_with_gaps(self):
        table = peakline.Table({'real': [-1.5, None], 'flag': pandas.array([True, None], 'boolean'),
                                'id': pandas.array([2 ** 63 + 1, None], 'UInt64'),
                                'text': np.array([b'PEPTIDE', b''])})
        self.assertEqual(self.text_of(table).splitlines()[1:], [f'-1.5\t1\t{2 ** 63 + 1}\tPEPTIDE', '\t\t\t'])
        self.assertTrue(np.isnan(table['real'][1]))


class Workers(package.Case):
    def test_a_pickled_file_outlives_its_original(self):
        run = narrow_run(spectra=2, truth=True)
        len(run)
        pickled, path = pickle.dumps(run), run.path
        del run
        self.assertFalse(path.exists())
        again = pickle.loads(pickled)
        self.assertEqual((len(again), len(again.truth)), (2, 8))
        self.assertEqual(pickle.loads(pickle.dumps(narrow_run(output='a.mzML'))).path.name, 'a.mzML')

    def test_forks_and_threads_index_one_file(self):
        run = narrow_run(spectra=40)
        expected = [each.id for each in run]

        def check():
            assert [run[place].id for place in range(len(run))] == expected
        check()
        workers = [multiprocessing.get_context('fork').Process(target=check) for _ in range(4)]
        for worker in workers:
            worker.start()
        for worker in workers:
            worker.join()
        self.assertEqual([worker.exitcode for worker in workers], [0] * 4)
        with ThreadPoolExecutor(4) as pool:
            for done in [pool.submit(check) for _ in range(4)]:
                done.result()


support.main()
