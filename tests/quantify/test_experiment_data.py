"""`quantify` on real runs."""
import csv

import support


class RealRuns(support.Case):
    def quantify(self, *names, fasta='human_with_entrapment'):
        runs = [support.DATA / f'lcms/{name}.mzML.gz' for name in names]
        self.said = self.peakline('quantify', *runs, '--fasta', support.DATA / f'proteins/{fasta}.fasta.gz',
                                  '--out-dir', '.').stderr
        return [support.table((self.folder / name).read_text()) for name in ('proteins.tsv', 'runs.tsv')]

    def test_hek_runs_give_groups_at_the_stated_error_rate(self):
        groups, runs = self.quantify('hek_2', 'hek_3', 'hek_4', 'hek_5')
        entrapped = [row for row in groups
                     if all(name.startswith('ENT') for name in row['proteins'].split(';'))]
        self.assertGreaterEqual(len(groups), 270)
        self.assertLessEqual(len(entrapped), 5)
        self.assertEqual({run['state'] for run in runs}, {'good'})

    def test_a_precursor_with_several_rows_is_summed(self):
        """The digests are alike, but these peptides elute late in one run, or have a second, small peak."""
        runs = 'BSA1', 'BSA2', 'BSA3'
        self.quantify(*runs, fasta='standards_and_sorangium')
        # The runs end while RPCFSALTPDETYVPK elutes.
        self.assertRegex(self.said, r'end of a run cuts [1-9] peak')
        peptides, ions = (support.table((self.folder / f'{name}.tsv').read_text())
                          for name in ('peptides', 'ions'))
        with open(self.folder / 'msstats.csv', newline='') as text:
            long_table = list(csv.DictReader(text))
        for peptide in 'HLVDEPQNLIK', 'DDSPDLPK':
            values = [float(row[run]) for row in peptides if row['peptide'] == peptide for run in runs]
            self.assertLess(max(values) / min(values), 3)
            listed = [row for row in long_table if row['PeptideSequence'] == peptide]
            self.assertGreaterEqual(len(listed), len(runs))
            for row in listed:
                total = sum(float(ion[row['Run']] or 0) for ion in ions
                            if (ion['peptide'], ion['charge']) == (peptide, row['PrecursorCharge']))
                self.assertAlmostEqual(float(row['Intensity']) / total, 1, 4)


support.main(shared=True)
