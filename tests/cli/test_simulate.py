"""The simulate command."""
import support

SMALL = ('simulate', '--instrument', 'trap', '--mz', '500:700', '--ions', '5')


class Simulate(support.Case):
    def truth(self, *options):
        self.peakline(*options, '-o', 'out.mzML', '--truth', 'truth.tsv')
        return support.table((self.folder / 'truth.tsv').read_text())

    def test_the_seed_decides(self):
        first = self.peakline(*SMALL).stdout
        self.assertEqual(first, self.peakline(*SMALL, '--seed', '1').stdout)
        self.assertNotEqual(first, self.peakline(*SMALL, '--seed', '2').stdout)

    def test_the_ions_do_not_depend_on_the_noise(self):
        self.assertEqual(self.truth(*SMALL), self.truth(*SMALL, '--noise', '3', '--centroided'))

    def test_clean_centroids_are_the_true_peaks(self):
        points = self.rows('simulate', '--instrument', 'orbitrap', '--ions', '1', '--noise', '0',
                           '--centroided',
                           '--peaks', 'peaks.tsv')
        peaks = support.table((self.folder / 'peaks.tsv').read_text())
        self.assertEqual(len(points), len(peaks))
        for point, peak in zip(points, peaks):
            self.assertAlmostEqual(float(point['mz']), float(peak['mz']), delta=1e-4)
            self.assertAlmostEqual(float(point['intensity']) / float(peak['height']), 1, delta=0.01)

    def test_the_truth_agrees_with_the_formula(self):
        truth = self.truth(*SMALL, '--spectra', '2', '--charge', '2', '--polarity', 'negative')
        self.assertEqual([row['spectrum'] for row in truth], ['0'] * 5 + ['1'] * 5)
        pattern = self.rows('isotopes', truth[0]['formula'], '--charge', '2', '--polarity', 'negative')
        self.assertEqual(pattern[0]['mz'], truth[0]['mz'])
        self.assertIn('negative scan', (self.folder / 'out.mzML').read_text())

    def test_each_spectrum_shows_the_next_protein(self):
        fasta = self.write('p.fasta', '>A\nVATVSLPR\n>B\nDPVYIHPFHL\n')
        truth = self.truth('simulate', '--fasta', fasta, '--spectra', '2', '--mz', '800:1300')
        self.assertEqual([row['peptide'] for row in truth], ['VATVSLPR', 'DPVYIHPFHL'])

    def test_replicates_have_one_truth(self):
        truth = self.truth(*SMALL, '--replicates', '10')
        self.assertEqual([row['spectrum'] for row in truth], ['0'] * 5)
        self.assertEqual((self.folder / 'out.mzML').read_text().count('<spectrum '), 10)

    def test_a_digest_has_each_ion_once(self):
        fasta = self.write('p.fasta', '>A\nVATVSLPRVATVSLPRAVTVSIPR\n')
        self.assertEqual(len(self.truth('simulate', '--fasta', fasta, '--mz', '800:900')), 1)

    def test_a_run_has_a_shared_peptide_once(self):
        self.write('two.fasta', '>a\nLVNELTEFAKYLYEIAR\n>b\nLVNELTEFAKAEFVEVTK\n')
        self.peakline('simulate', '--instrument', 'trap', '--fasta', 'two.fasta', '--duration', 2, '-o',
                      'run.mzML', '--truth', 'truth.tsv')
        ions = [(row['peptide'], row['charge'])
                for row in support.table((self.folder / 'truth.tsv').read_text())]
        self.assertEqual(len(ions), len(set(ions)))
        self.assertLessEqual({('LVNELTEFAK', '2'), ('YLYEIAR', '2'), ('AEFVEVTK', '2')}, set(ions))

    def test_a_run_has_a_scan_for_each_cycle(self):
        self.assertIn('wrote 12 spectra', self.peakline(*SMALL, '--duration', 1.2, '--cycle', 0.1).stderr)

    def test_a_spike_that_would_not_be_as_written_is_refused(self):
        run = (*SMALL, '--duration', 5, '--spike')
        for spike, cause in [('PEPT[+80]IDEK/2@3*9', 'without a formula'), ('PEPTIDEK/1@3*9', 'm/z 928'),
                             ('PEPTIDEKK/2@30*9', 'outside the run'), ('PEP1K/2@3*9', "--spike: 'PEP1K/2'")]:
            self.assert_fails(*run, spike, '-o', 'x.mzML', saying=[cause], status=2)
        for name in 'Phospho', 'Formula:HPO3':
            self.assertEqual(self.truth(*run, f'PEPT[{name}]IDEK/2@3*9')[-1]['mz'][:8], '504.7179')

    def test_options_without_effect_are_named(self):
        self.assertIn('--cycle has no effect', self.peakline(*SMALL, '--cycle', 2).stderr)
        self.assertIn('--mz has no effect', self.peakline(*SMALL, '--tandem', '--protein', 'bsa').stderr)

    def test_impossible_settings(self):
        for options, cause in [(['--mz', '900:901'], 'too narrow'), (['--mz', '900'], 'empty'),
                               (['--resolution', '1e7', '--mz', '100:500000'], 'points'),
                               (['--replicates', '2', '--bad-replicates', '2'], 'below')]:
            self.assert_fails('simulate', *options, '-o', 'x.mzML', '--truth', 't.tsv', saying=[cause],
                              status=2)


if __name__ == '__main__':
    support.main()
