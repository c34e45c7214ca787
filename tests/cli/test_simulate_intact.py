"""The simulate command, for whole proteins."""
import support

SMALL = ('simulate', '--instrument', 'quadrupole', '--molecules', '3', '--mass', '10000:20000')


class SimulateIntact(support.Case):
    def truth(self, *options):
        self.peakline(*options, '-o', 'out.mzML', '--truth', 'truth.tsv')
        return support.table((self.folder / 'truth.tsv').read_text())

    def test_the_molecules_depend_on_the_seed_and_not_on_the_noise(self):
        first = self.truth(*SMALL)
        self.assertEqual(first, self.truth(*SMALL, '--noise', '3', '--centroided'))
        self.assertNotEqual(first, self.truth(*SMALL, '--seed', '2'))

    def test_the_truth_has_a_row_for_each_form(self):
        truth = self.truth(*SMALL, '--spectra', '2')
        self.assertGreater(len(truth), 6)
        self.assertEqual(sorted((row['spectrum'], row['protein']) for row in truth if row['form'] == 'M'),
                         [(spectrum, protein) for spectrum in '01' for protein in '012'])
        for row in truth:
            self.assertIn(row['top_charge'], row['charges'].split(';'))
        self.assertEqual([row['form'] for row in self.truth(*SMALL, '--pure')], ['M'] * 3)

    def test_no_molecules_leave_noise(self):
        self.assertEqual(self.truth('simulate', '--instrument', 'seldi', '--molecules', '0'), [])
        self.assertIn('<spectrum ', (self.folder / 'out.mzML').read_text())

    def test_what_has_no_effect_is_named(self):
        for options, words in (((*SMALL, '--mz', '100:200'), 'no molecule has an ion within --mz'),
                               ((*SMALL, '--ions', '4'), '--ions has no effect with --molecules'),
                               (('simulate', '--native'), '--native has no effect without --molecules')):
            self.assertIn(words, self.peakline(*options, '-o', 'out.mzML').stderr)

    def test_conflicts_are_refused(self):
        for options, words in (((*SMALL, '--duration', '60'), '--molecules takes no'),
                               ((*SMALL, '--model', 'rna'), 'protonated proteins'),
                               (('simulate', '--molecules', '1', '--native'), 'come from electrospray'),
                               (('simulate', '--molecules', '1', '--analyte', 'antibody', '--mass', ':3000'),
                                'at least 10000')):
            self.assert_fails(*options, saying=[words], status=2)


if __name__ == '__main__':
    support.main()
