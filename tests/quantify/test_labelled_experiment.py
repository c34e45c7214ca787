"""From labelled runs to proteins, against experiments that are written from theory."""
import csv
import re
import statistics

import support
from support.labelled_runs import (FASTA, PEPTIDES, SILAC, TRYPTIC, fold, isobaric_run, multiplexed_run,
                                   mz_of, tagged)
from support.labels import KITS


def number_of(row):
    return int(re.search(r'P(\d+)', row['proteins'])[1])


class LabelledExperiment(support.Case):
    def quantify(self, *options):
        self.log = self.peakline('quantify', '--fasta', self.write('p.fasta', FASTA), '--out-dir', 'out',
                                 *options).stderr
        return self.table('proteins.tsv')

    def table(self, name):
        return support.table((self.folder / 'out' / name).read_text())

    def assert_ratios(self, rows, over, under, expected, within=0.04):
        self.assertGreaterEqual(len(rows), 20)
        errors = [abs(float(row[over]) / float(row[under]) / expected(number_of(row)) - 1) for row in rows]
        self.assertLess(max(errors), within, statistics.median(errors))

    def test_silac_with_a_label_swap_and_transfers(self):
        self.write('a.mzML', multiplexed_run(SILAC, fragmented=lambda i: i % 10))
        self.write('b.mzML', multiplexed_run(SILAC, lambda protein: (fold(protein), 1), 2, late=12,
                                             fragmented=lambda i: i % 10 > 4))
        self.write('design.csv', 'file,channel,sample,condition,replicate\n'
                   'a,light,c1,control,1\na,Lys8+Arg10,t1,treated,1\n'
                   'b,light,t2,treated,2\nb,Lys8+Arg10,c2,control,2\n')
        rows = self.quantify('a.mzML', 'b.mzML', '--labels', 'light,Lys8+Arg10', '--design', 'design.csv')
        self.assert_ratios(rows, 't1', 'c1', fold)
        self.assert_ratios(rows, 't2', 'c2', fold)
        ions, origins, q_values = map(self.table, ('ions.tsv', 'origins.tsv', 'transfers.tsv'))
        self.assertAlmostEqual(len(ions), len(PEPTIDES), delta=0.1 * len(PEPTIDES))
        self.assertLessEqual({row['peptide'] for row in ions}, {'', *(peptide for _, peptide in PEPTIDES)})
        unnamed = [row for row in ions if not row['peptide'] and row['c1'] and row['c2']]
        self.assertGreater(len(unnamed), 0.07 * len(PEPTIDES))
        transfers = [float(rated['c2']) for row, rated in zip(origins, q_values)
                     if row['peptide'] and 'linked' in (row['c2'], row['t2'])]
        self.assertGreater(len(transfers), 0.3 * len(PEPTIDES))
        self.assertLessEqual(max(transfers), 0.01)
        for row, place in zip(ions, self.table('places.tsv')):
            if row['peptide'] and row['t1']:
                self.assertAlmostEqual(float(place['t1:mz']), mz_of(tagged(row['peptide'], SILAC[1])),
                                       delta=0.01)
        long = list(csv.DictReader((self.folder / 'out' / 'msstats.csv').read_text().splitlines()))
        self.assertEqual({(row['Run'], row['BioReplicate']) for row in long},
                         {('a_light', 'control_1'), ('a_Lys8+Arg10', 'treated_1'),
                          ('b_light', 'treated_2'), ('b_Lys8+Arg10', 'control_2')})
        self.assertIn('assay[3]-quantification_reagent\t[, , "light", ]',
                      (self.folder / 'out' / 'quantities.mzTab').read_text())

    def test_overlapping_dimethyl_triplets_with_an_unused_channel(self):
        labels = [{'^': mass, 'K': mass} for mass in (28.0313, 32.056407, 36.07567)]
        self.write('a.mzML', multiplexed_run(labels, lambda protein: (1, fold(protein), 1),
                                             delays=(0, -2, -3)))
        self.write('design.csv', 'file,channel,sample\na,dimethyl4,medium\na,dimethyl8,heavy\n')
        rows = self.quantify('a.mzML', '--labels', 'dimethyl0,dimethyl4,dimethyl8', '--design', 'design.csv')
        self.assert_ratios(rows, 'medium', 'heavy', fold)
        self.assertGreater(sum(bool(row['peptide']) for row in self.table('ions.tsv')), 0.9 * len(PEPTIDES))

    def test_icat(self):
        self.write('a.mzML', multiplexed_run([{'C': 227.126991}, {'C': 236.157185}],
                                             peptides=[one for one in TRYPTIC if 'C' in one[1]]))
        self.assert_ratios(self.quantify('a.mzML', '--labels', 'icat0,icat9'), 'a_icat9', 'a_icat0', fold)

    def test_oxygen_that_is_exchanged_by_nine_tenths(self):
        self.write('a.mzML', multiplexed_run([{}, {'$': 2.004246}, {'$': 4.008491}], lambda protein: (
            1 + 0.01 * fold(protein), 0.18 * fold(protein), 0.81 * fold(protein))))
        self.assert_ratios(self.quantify('a.mzML', '--labels', '16O,18O'), 'a_18O', 'a_16O', fold)

    def test_a_missing_partner_is_measured_or_left_empty(self):
        self.write('a.mzML', multiplexed_run(SILAC, lambda protein: (1, [0, 0.005, 1, 1][protein % 4]),
                                             fragmented=lambda i: i % 2 == 0))
        for row in self.quantify('a.mzML', '--labels', 'light,Lys8+Arg10', '--normalise', 'none'):
            ratio = float(row['a_Lys8+Arg10'] or 0) / float(row['a_light'])
            low, high = [(0, 0.001), (0.002, 0.006), (0.95, 1.05), (0.95, 1.05)][number_of(row) % 4]
            self.assertTrue(low <= ratio <= high, row)

    def test_each_chemistry_in_fractions_with_impurities(self):
        for kit in 'itraq4', 'itraq8', 'tmt16':
            names = list(KITS[kit])
            step = 2 if kit == 'tmt16' else 1
            self.write('lot.csv', 'channel,-1,+1\n' + ''.join(
                f'{name},0,{8 * (name == names[0])}\n' for name in names))

            def amounts(protein):
                return [0.92 * fold(protein)] + [1 + 0.08 * fold(protein) * (k == step) for k in range(1, 16)]
            for part in 0, 1:
                self.write(f'{part}.mzML', isobaric_run(amounts, part, kit=kit, peptides=PEPTIDES[part::2]))
            self.write('design.csv', 'file,fraction\n0.mzML,1\n1.mzML,2\n')
            rows = self.quantify('0.mzML', '1.mzML', '--reporters', kit, '--impurities', 'lot.csv',
                                 '--design', 'design.csv')
            self.assert_ratios(rows, f'sample_{names[0]}', f'sample_{names[step]}', fold, 0.01)

    def test_ms3_with_foreign_sps_ions_and_an_empty_channel(self):
        self.write('a.mzML', isobaric_run(lambda protein: [1, 1, 1, 1, 0.05, fold(protein)],
                                          impure=lambda i: i % 3 == 0, in_ms3=True))
        self.assert_ratios(self.quantify('a.mzML', '--reporters', 'tmt6'), 'a_131', 'a_126', fold, 0.01)
        self.assertIn('the channel 130 has 5% of the usual signal', self.log)

    def test_impure_spectra_are_left_out(self):
        self.write('a.mzML', isobaric_run(lambda protein: [1, 1, 1, 1, 2, fold(protein)],
                                          impure=lambda i: i % 3 == 0))
        rows = self.quantify('a.mzML', '--reporters', 'tmt6')
        self.assert_ratios(rows, 'a_131', 'a_126', fold, 0.01)
        self.assert_ratios(rows, 'a_130', 'a_126', lambda protein: 1, 0.01)
        self.assertIn('Channel', (self.folder / 'out' / 'msstats.csv').read_text())
        self.quantify('a.mzML', '--reporters', 'tmt6', '--min-purity', 0)
        self.assertIn('and 0 are below', self.log)

    def test_mixtures_are_bridged_by_their_reference(self):
        self.write('a.mzML', isobaric_run(lambda protein: [1] * 6))
        self.write('b.mzML', isobaric_run(lambda protein: [1] + [fold(protein)] * 5, 2))
        self.write('design.csv', 'file,channel,condition\n' + ''.join(
            f'{run}.mzML,{channel},{"reference" if channel == "126" else run}\n'
            for run in 'ab' for channel in KITS['tmt6']))
        rows = self.quantify('a.mzML', 'b.mzML', '--reporters', 'tmt6', '--design', 'design.csv')
        over, under = list(rows[0])[-1], list(rows[0])[-7]
        self.assert_ratios(rows, over, under, fold, 0.01)
        self.assertIn(',126,Norm,', (self.folder / 'out' / 'msstats.csv').read_text())
        self.quantify('a.mzML', 'b.mzML', '--reporters', 'tmt6')
        self.assertIn('means of their channels', self.log)

    def test_one_run_a_job_gives_the_same(self):
        for text, options in [(multiplexed_run(SILAC, peptides=PEPTIDES[:40]), ['--labels=none,Lys8+Arg10']),
                              (isobaric_run(lambda protein: [1] * 6), ['--reporters', 'tmt6'])]:
            self.write('a.mzML', text)
            whole = self.quantify('a.mzML', *options)
            self.peakline('quantify', 'a.mzML', '--fasta', 'p.fasta', *options, '--prepare', 'a.run')
            self.assertEqual(self.quantify('a.mzML', *options, '--prepared', 'a.run'), whole)
            self.assertGreater(len(whole), 5)

    def test_options_that_do_not_go_together(self):
        self.write('a.mzML', isobaric_run(lambda protein: [1] * 6))
        for options, cause in [(['--labels', 'Lys0,Lys8', '--reporters', 'tmt6'], 'not both'),
                               (['--reporters', 'tmt6'], '--fasta')]:
            self.assert_fails('quantify', 'a.mzML', '--out-dir', 'out', *options, saying=[cause], status=2)


if __name__ == '__main__':
    support.main()
