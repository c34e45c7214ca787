"""`quantify` on real runs."""
import support


class RealRuns(support.Case):
    def quantify(self, *names):
        self.peakline('quantify', *(support.DATA / f'lcms/{name}.mzML.gz' for name in names),
                      '--fasta', support.DATA / 'proteins/human_with_entrapment.fasta.gz', '--out-dir', '.')
        return [support.table((self.folder / name).read_text()) for name in ('proteins.tsv', 'runs.tsv')]

    def test_hek_runs_give_groups_at_the_stated_error_rate(self):
        groups, runs = self.quantify('hek_2', 'hek_3', 'hek_4', 'hek_5')
        entrapped = [row for row in groups
                     if all(name.startswith('ENT') for name in row['proteins'].split(';'))]
        self.assertGreaterEqual(len(groups), 270)
        self.assertLessEqual(len(entrapped), 5)
        self.assertEqual({run['state'] for run in runs}, {'good'})


support.main(shared=True)
