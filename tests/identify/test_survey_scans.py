"""Precursors from the survey scans, co-isolated ions, and data-independent runs."""
import random

import support
from support import tandem
from support.acquisition import ISOTOPE, PEPTIDES, PROTEINS, Analyser, isolation, mz_of
from support.spectra import mzml, term

NEIGHBOURS = next((a, b) for a in PEPTIDES for b in PEPTIDES if 1.53 < mz_of(b) - mz_of(a) < 1.6)


def plain(peptide):
    return peptide.replace('I', 'L')


class SurveyCase(tandem.TandemCase):
    def setUp(self):
        super().setUp()
        self.write('proteins.fasta', PROTEINS)
        self.analyser = Analyser(ppm=1.5)

    def found(self, spectra, *options):
        return tandem.confident(self.search(*options, run=self.write('run.mzML', mzml(spectra))))


class Precursors(SurveyCase):
    def wrongly_selected(self, peptides):
        """Triply charged ions, which the file calls 2+ at their third isotope peak."""
        return [one for time, peptide in enumerate(peptides) for one in (
            self.analyser.survey([(mz_of(peptide, 3), 3)], time),
            self.analyser.tandem([peptide], time + 0.5,
                                 isolation(mz_of(peptide, 3) + 2 * ISOTOPE / 3, 2, 2)))]

    def test_isotope_and_charge_are_corrected_in_any_order_of_the_file(self):
        peptides = PEPTIDES[:40]
        spectra = self.wrongly_selected(peptides)
        self.assertEqual(self.found(spectra, '--precursors', 'file'), [])
        for ordered in (spectra, spectra[::2] + spectra[1::2], spectra[1::2] + spectra[::2]):
            rows = self.found(ordered)
            self.assertEqual([(plain(row['peptide']), row['charge']) for row in rows],
                             [(plain(peptide), '3') for peptide in peptides])
            for row, peptide in zip(rows, peptides):
                self.assertAlmostEqual(float(row['mz']), mz_of(peptide, 3), delta=0.005)

    def test_the_file_is_still_believed_where_the_survey_scan_misleads(self):
        spectra = [one for time, peptide in enumerate(PEPTIDES[:40]) for one in (
            self.analyser.survey([(mz_of(peptide) - ISOTOPE / 3, 3)], time),
            self.analyser.tandem([peptide], time + 0.5, isolation(mz_of(peptide), 2, 2)))]
        self.assertEqual([row['charge'] for row in self.found(spectra)], ['2'] * 40)

    def test_the_centre_of_the_window_counts_where_the_file_is_an_isotope_too_low(self):
        spectra = [one for time, peptide in enumerate(PEPTIDES[:20]) for mz in [mz_of(peptide)] for one in (
            self.analyser.survey([(mz, 2)], time),
            self.analyser.tandem([peptide], time + 0.5, isolation(mz, 2, 2, mz - ISOTOPE / 2)))]
        rows = self.found(spectra, '--chimeric')
        self.assertEqual([row.get('co_isolated', '0') for row in rows], ['0'] * 20)

    def test_only_scans_of_the_same_faims_voltage_count(self):
        spectra = []
        for time, peptide in enumerate(PEPTIDES[:20]):
            own, other = ({'scan': term(1001581, volts)} for volts in (-45, -65))
            spectra += [self.analyser.survey([(mz_of(peptide), 2)], time, **own),
                        self.analyser.survey([], time + 0.1, **other),
                        self.analyser.tandem([peptide], time + 0.5,
                                             isolation(mz_of(peptide) + ISOTOPE, 2, 2), **own),
                        self.analyser.survey([], time + 0.6, **other)]
        self.assertEqual(len(self.found(spectra)), 20)


class Chimeric(SurveyCase):
    def test_co_isolated_peptides_are_found_at_their_own_error_rate(self):
        self.simulate(3000, 150, '--instrument', 'orbitrap', '--survey-scans')
        truth = {row['spectrum']: row for row in support.table((self.folder / 'truth.tsv').read_text())}
        command = ('search', 'run.mzML', '--fasta', 'proteins.fasta', '--chimeric')
        text = self.peakline(*command, '--threads', 3).stdout
        self.assertEqual(text, self.peakline(*command, '--threads', 1).stdout)
        for kind, column in ((False, 'peptide'), (True, 'co_isolated')):
            rows = [row for row in tandem.confident(support.table(text))
                    if (row['co_isolated'] != '0') == kind]
            right = sum(plain(row['peptide']) == plain(truth[row['spectrum']][column]) for row in rows)
            self.assertGreater(right, 0.5 * sum(row[column] != '' for row in truth.values()))
            # Where an isotope peak of the second peptide lies on the target, either counts as selected.
            false = sum(plain(row['peptide']) not in map(plain, truth[row['spectrum']].values())
                        for row in rows)
            self.assertLess(false / len(rows), 0.018)

    def pair(self, first, second, present):
        """The first is selected, and the second is the stronger."""
        return [self.analyser.survey([(mz_of(first), 2), (mz_of(second), 2)], 1, heights=(1e5, 1e6)),
                self.analyser.tandem(present, 1.5, isolation(mz_of(first), 4, 2))]

    def test_the_stronger_ion_gives_the_match_only_where_the_selected_has_none(self):
        for present, wanted in ((NEIGHBOURS, NEIGHBOURS[0]), (NEIGHBOURS[1:], NEIGHBOURS[1])):
            self.write('run.mzML', mzml(self.pair(*NEIGHBOURS, present)))
            row, = self.search()
            self.assertEqual(plain(row['peptide']), plain(wanted))
            self.assertAlmostEqual(float(row['mz']), mz_of(wanted), delta=0.01)

    def test_no_fragment_counts_twice(self):
        """The two differ in their first residue alone, and so share all y ions."""
        first, second = 'NAYEGLSQWTHK', 'LAYEGLSQWTHK'
        self.write('proteins.fasta', f'>first\nMK{first}\n>second\nMK{second}\n')
        self.write('run.mzML', mzml(self.pair(first, second, [first])))
        second_ion = self.search('--chimeric')[1]
        self.assertEqual(second_ion['co_isolated'], '1')
        self.assertGreater(float(second_ion['expect']), 0.1)

    def test_every_format_keeps_both_peptides_with_their_precursors(self):

        first, second = NEIGHBOURS
        self.write('run.mzML', mzml(self.pair(first, second, [first, second])))
        for chain in map(str.split, ('tsv', 'mzid', 'pepXML', 'idXML', 'mzTab', 'mzid pepXML', 'mzid idXML')):
            self.search('--chimeric', '-o', f'ids.{chain[0]}')
            if len(chain) > 1:
                self.peakline('convert', f'ids.{chain[0]}', '-o', f'ids.{chain[1]}')
            rows = self.rows('idfilter', f'ids.{chain[-1]}', '--q-value', 1)
            self.assertEqual([(plain(row['peptide']), row['rank'], round(float(row['mz']), 1))
                              for row in rows],
                             [(plain(one), '1', round(mz_of(one), 1)) for one in (first, second)], chain)
        self.assertEqual((self.folder / 'ids.mzid').read_text().count('<SpectrumIdentificationResult '), 1)

    def test_it_says_when_it_cannot_work(self):
        self.write('run.mgf', tandem.mgf(PEPTIDES[0]))
        command = ('search', 'run.mgf', '--fasta', 'proteins.fasta', '--chimeric')
        self.assertIn('no survey scans', self.peakline(*command).stderr)
        self.assert_fails(*command, '--engine', 'comet', saying=['--chimeric', 'builtin'], status=2)


class Acquisition(SurveyCase):
    def cycles(self, windows, charge=None):
        return [self.analyser.tandem([PEPTIDES[0]], time, isolation(target, width, charge))
                for time, (target, width) in enumerate(windows * 4)]

    def test_data_independent_runs_are_named(self):
        edges = [400, 406, 411, 415, 420, 427, 436, 448]
        for windows, charge in (([(412.5 + 25 * i, 26) for i in range(16)], None),
                                ([(412.5 + 25 * i, 25) for i in range(16)], 2),
                                ([(401.43 + 2.001 * i, 2) for i in range(50)], None),
                                ([(404 + 8 * i + shift, 8) for shift in (0, 4) for i in range(10)], None),
                                ([((low + high) / 2, high - low + 1)
                                  for low, high in zip(edges, edges[1:])], None),
                                ([(412.5 + 25 * i, 0) for i in range(16)], None), ([(800, 800)], None)):
            self.write('run.mzML', mzml(self.cycles(windows, charge)))
            self.assert_fails('search', 'run.mzML', '--fasta', 'proteins.fasta',
                              saying=['run.mzML', 'data-independent', f'{len(windows)} isolation window'])
        self.search('--acquisition', 'dependent')

    def test_a_targeted_run_is_searched(self):
        for count in (1, 8, 150):
            spectra = [self.analyser.tandem([peptide], time, isolation(round(mz_of(peptide), 4), 1.6))
                       for time, peptide in enumerate(sorted(PEPTIDES[:count], key=mz_of) * 3)]
            self.assertEqual(len(self.found(spectra)), 3 * count)

    def test_wide_windows_around_selected_ions_are_searched_with_a_warning(self):
        spectra = [self.analyser.tandem([peptide], time, isolation(mz_of(peptide), 12, 2))
                   for time, peptide in enumerate(random.Random(1).sample(PEPTIDES, 30))]
        done = self.peakline('search', self.write('run.mzML', mzml(spectra)), '--fasta', 'proteins.fasta')
        self.assertIn('12 m/z wide', done.stderr)
        self.assertEqual(len(tandem.confident(support.table(done.stdout))), 30)


support.main()
