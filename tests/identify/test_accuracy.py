"""The tolerances that the first pass finds, and `calibrate --ids`."""
import math
import re
import statistics

import support
from support import tandem
from support.acquisition import PEPTIDES, PROTEINS, Analyser, bare_mgf, isolation, mz_of
from support.spectra import INTENSITY, MZ, arrays, elements, mzml, term, terms

FIGURES = r' error( of [\w ]+?)? (-?[\d.e-]+) \+/- ([\d.]+) (ppm|Da)'


class Accuracy(tandem.TandemCase):
    def setUp(self):
        super().setUp()
        self.write('proteins.fasta', PROTEINS)

    def searched(self, run, peptides, *options):
        """The share of the peptides that are found, and the closing line."""
        done = self.peakline('search', run, '--fasta', 'proteins.fasta', *options)
        right = sum(row['peptide'].replace('I', 'L') == peptides[int(row['spectrum'])].replace('I', 'L')
                    for row in tandem.confident(support.table(done.stdout)))
        return right / len(peptides), done.stderr

    def assert_error(self, line, ions, offset, scatter, unit, which=0):
        _, found_offset, found_scatter, found_unit = re.findall(ions + FIGURES, line)[which]
        self.assertEqual(found_unit, unit, line)
        self.assertAlmostEqual(float(found_offset), offset, delta=scatter / 2 + abs(offset) / 20, msg=line)
        self.assertAlmostEqual(float(found_scatter), scatter, delta=scatter * 0.35, msg=line)


class FirstPass(Accuracy):
    def test_any_instrument_is_measured_from_a_bare_peak_list(self):
        peptides = PEPTIDES[:120]
        for of_precursors, of_fragments in (
                ((30, 2, 'ppm'), (30, 3, 'ppm')), ((-12, 10, 'ppm'), (5, 12, 'ppm')),
                ((150, 3, 'ppm'), (150, 4, 'ppm')), ((-4, 1, 'ppm'), (0, 0.12, 'Da')),
                ((0, 0.25, 'Da'), (0, 0.15, 'Da'))):
            with self.subTest(of_precursors):
                analysers = [Analyser(ppm=scatter * (unit == 'ppm'), daltons=scatter * (unit == 'Da'),
                                      error=lambda time, mz, offset=offset: offset)
                             for offset, scatter, unit in (of_precursors, of_fragments)]
                found, line = self.searched(self.write('run.mgf', bare_mgf(peptides, *analysers)), peptides)
                self.assertGreater(found, 0.95, line)
                self.assert_error(line, 'precursor', *of_precursors)
                self.assert_error(line, 'fragment', *of_fragments)

    def test_without_matches_the_precision_of_the_values_decides(self):
        self.write('proteins.fasta', tandem.random_fasta(20, seed=2))
        for precursors, of_fragments, tolerances in (
                (Analyser(ppm=2), Analyser(ppm=5), ['50 ppm', '50 ppm']),
                (Analyser(ppm=2), Analyser(daltons=0.12), ['50 ppm', '0.5 Da']),
                (Analyser(daltons=0.3), Analyser(daltons=0.12), ['2.5 Da', '0.5 Da'])):
            run = self.write('run.mgf', bare_mgf(PEPTIDES[:40], precursors, of_fragments))
            line = self.searched(run, PEPTIDES[:40])[1]
            self.assertEqual(re.findall(r'not measured[^;]*tolerance ([\d.]+ \w+)', line), tolerances)

    def test_a_few_matches_far_off_widen_the_tolerance(self):
        shifted = Analyser(ppm=1, error=lambda time, mz: 53)
        run = self.write('run.mgf', bare_mgf(PEPTIDES[:3], shifted, shifted))
        found, line = self.searched(run, PEPTIDES[:3])
        self.assertEqual(found, 1, line)

    def test_each_analyser_has_its_own_tolerance(self):
        analysers = {'FTMS': Analyser(ppm=3, error=lambda time, mz: 15), 'ITMS': Analyser(daltons=0.1)}
        peptides, spectra = PEPTIDES[:120], []
        for time, peptide in enumerate(peptides):
            name = list(analysers)[time % 2]
            selected = isolation(analysers['FTMS'].measure(mz_of(peptide), time), 2, 2)
            spectra.append(analysers[name].tandem([peptide], time, selected,
                                                  scan=term(1000512, name + ' + c NSI d Full ms2')))
        found, line = self.searched(self.write('run.mzML', mzml(spectra)), peptides)
        self.assertGreater(found, 0.95)
        self.assert_error(line, 'fragment', 15, 3, 'ppm')
        self.assert_error(line, 'fragment', 0, 0.1, 'Da', which=1)

    def test_a_given_tolerance_is_around_the_values_as_measured(self):
        peptides, shifted = PEPTIDES[:60], Analyser(ppm=1, error=lambda time, mz: 30)
        run = self.write('run.mgf', bare_mgf(peptides, shifted, shifted))
        self.assertEqual(self.searched(run, peptides, '--precursor-tol', '10ppm')[0], 0)
        wide = ('--precursor-tol', '40ppm', '--fragment-tol', 'auto')
        self.assertEqual(self.searched(run, peptides, *wide)[0], 1)
        for row in self.search(run=run):
            self.assertAlmostEqual(float(row['mz']) / mz_of(peptides[int(row['spectrum'])]),
                                   1 + 30e-6, delta=5e-6)

    def test_a_simulated_drift_costs_no_matches(self):
        self.simulate(1500, 200, '--instrument', 'orbitrap')
        steady = self.judge(self.search())[0]
        self.simulate(1500, 200, '--instrument', 'orbitrap', '--mass-offset', -20, '--mass-drift', 30)
        done = self.peakline('search', 'run.mzML', '--fasta', 'proteins.fasta')
        self.assertGreater(self.judge(support.table(done.stdout))[0], steady - 0.02)
        self.assert_error(done.stderr, 'precursor', -19, 2, 'ppm')
        self.assertAlmostEqual(float(re.search(r'drifting by ([\d.]+) over time', done.stderr)[1]),
                               30, delta=2)


class Recalibration(Accuracy):
    PEPTIDES = PEPTIDES[:400]

    def make_run(self, name='run.mzML', peptides=PEPTIDES):
        surveys = Analyser(ppm=0.5, error=lambda time, mz: 12 + 6 * math.sin(time / 80) + (mz - 700) / 100)
        of_fragments = Analyser(ppm=2, error=lambda time, mz: -15 + time / 50)
        spectra = []
        for time, peptide in enumerate(peptides):
            mz = mz_of(peptide)
            spectra += [surveys.survey([(mz, 2)], time),
                        of_fragments.tandem([peptide], time + 0.5,
                                            isolation(surveys.measure(mz, time), 2, 2))]
        return self.write(name, mzml(spectra))

    def assert_small(self, errors, most):
        self.assertLess(math.sqrt(statistics.fmean(error ** 2 for error in errors)), most)

    def test_survey_scans_precursors_and_fragments_come_out_right(self):
        self.make_run()
        self.peakline('search', 'run.mzML', '--fasta', 'proteins.fasta', '-o', 'ids.mzid')
        self.peakline('calibrate', 'run.mzML', '--ids', 'ids.mzid', '-o', 'calibrated.mzML')
        before, after = elements(self.folder / 'run.mzML'), elements(self.folder / 'calibrated.mzML')
        self.assertEqual([arrays(one)[INTENSITY] for one in before],
                         [arrays(one)[INTENSITY] for one in after])

        def nearest(values, true):
            return min(((mz / true - 1) * 1e6 for mz in values), key=abs)
        cycles = list(zip(self.PEPTIDES, after[::2], after[1::2]))
        self.assert_small([nearest(arrays(survey)[MZ], mz_of(peptide)) for peptide, survey, _ in cycles], 0.7)
        self.assert_small([nearest([float(terms(one)[1000744])], mz_of(peptide))
                           for peptide, _, one in cycles], 0.7)
        errors = [nearest(arrays(one)[MZ], mz)
                  for peptide, _, one in cycles for mz in tandem.fragments(peptide)]
        self.assert_small([error for error in errors if abs(error) < 25], 2.3)

        # The errors are measured in the run, so the old matches change it no further.
        again = self.peakline('calibrate', 'calibrated.mzML', '--ids', 'ids.mzid', '-o', 'again.mzML').stderr
        self.assertLess(abs(float(re.search('precursor' + FIGURES, again)[2])), 0.1)

        self.peakline('filter', 'run.mzML', '--ms-level', 1, '-o', 'surveys.mzML')
        self.peakline('calibrate', 'surveys.mzML', '--ids', 'ids.mzid', '-o', 'alone.mzML')
        alone = zip(self.PEPTIDES, elements(self.folder / 'alone.mzML'))
        self.assert_small([nearest(arrays(survey)[MZ], mz_of(peptide)) for peptide, survey in alone], 0.7)

    def test_what_cannot_calibrate_is_named(self):
        self.make_run('run.mzML', PEPTIDES[:30])
        self.make_run('other.mzML', PEPTIDES[30:60])
        self.make_run('few.mzML', PEPTIDES[:3])
        for name in ('run', 'few'):
            self.peakline('search', f'{name}.mzML', '--fasta', 'proteins.fasta', '-o', f'{name}.tsv')
        output = ('-o', 'out.mzML')
        self.assert_fails('calibrate', 'other.mzML', '--ids', 'run.tsv', *output,
                          saying=['other.mzML', 'this run'])
        self.assert_fails('calibrate', 'few.mzML', '--ids', 'few.tsv', *output,
                          saying=['few.mzML', 'needs 5'])
        self.assert_fails('calibrate', '-', '--ids', 'run.tsv', *output, saying=['pipe'], status=2)
        self.assert_fails('calibrate', 'run.mzML', '--ids', 'run.tsv', '--method', 'rule', *output,
                          saying=['--ids', '--method'], status=2)


support.main()
