"""The quantitation workflow against `peakline quantify`."""
import support
from support import quantities


class Workflow(quantities.Case):
    def run_workflow(self, names):
        self.write('samples.tsv', 'sample\tfile\tcondition\n'
                   + ''.join(f'{name}\truns/{name}.mzML\t{name[0]}\n' for name in names))
        self.run_program('snakemake', '--snakefile', support.ROOT / 'workflows/quantify.smk', '--cores', 2,
                         '--config', f'peakline={support.PEAKLINE}', env={'PYTHONDONTWRITEBYTECODE': '1'})

    def test_the_tables_are_those_of_one_command_and_bad_runs_stop_nothing(self):
        self.simulate(replicates=1)
        self.add_bad_runs()
        names = 'A1', 'blank', 'broken', 'B1'
        self.write('settings.ini', '[search]\nmissed-cleavages = 0\nsemi-specific = false\n')
        self.run_workflow(names)
        self.peakline('quantify', *(f'runs/{name}.mzML' for name in names), '--fasta', 'proteins.fasta',
                      '--design', 'samples.tsv', '--missed-cleavages', 0, '--out-dir', 'direct', status=3)
        self.assertGreater(len(self.table('results/proteins.tsv')), 20)
        for name in 'matches.tsv', 'ions.tsv', 'peptides.tsv', 'proteins.tsv', 'runs.tsv', 'msstats.csv':
            self.assertEqual((self.folder / 'results' / name).read_text(),
                             (self.folder / 'direct' / name).read_text(), name)
        self.assertTrue(any(row['peptide'] and row['B1'] for row in self.table('results/quantities.tsv')))

    def test_without_proteins_a_blank_gets_an_empty_column(self):
        self.simulate(proteins='unused.fasta', replicates=1)
        self.add_bad_runs()
        self.run_workflow(['A1', 'blank', 'B1'])
        rows = self.table('results/quantities.tsv')
        self.assertGreater(sum(bool(row['A1'] and row['B1']) for row in rows), 100)
        self.assertFalse(any(row['blank'] for row in rows))


support.main(programs=['snakemake'])
