"""A folder of quantities in the viewer, from a protein down to its ions' traces."""
import shutil
import time

import support
from driving import PROGRAMS
from samples import BrowserCase, ServerCase
from support.experiment import SMALL, random_proteins, read
from support.study import MARKUP, write_study


def traces(server, ion):
    while True:
        samples = server.ask('traces', ion=ion)['samples']
        if all(sample['progress'] is None for sample in samples):
            return samples
        time.sleep(0.01)


def apex(curve):
    return max(zip(curve['y'], curve['x']))


class Folders(ServerCase):
    def test_the_traces_of_a_simulated_experiment_meet_on_the_aligned_time(self):
        self.write('proteins.fasta', random_proteins(12))
        self.peakline('simulate', '--experiment', 'runs', '--fasta', 'proteins.fasta', *SMALL[:-1], 15,
                      '--seed', 2, '--replicates', 1)
        self.peakline('quantify', 'runs/A1.mzML', 'runs/B1.mzML', '--fasta', 'proteins.fasta',
                      '--out-dir', 'out')
        server = self.serve('out')
        self.assertEqual([(file['name'].split('/')[-1], file['matches']) for file in server.ask('files')],
                         [('out', None), ('A1.mzML', 'out/matches.tsv: A1'),
                          ('B1.mzML', 'out/matches.tsv: B1')])
        proteins = read(self.folder / 'out/proteins.tsv')
        for shown, row in zip(server.ask('study')['proteins'], proteins, strict=True):
            self.assertEqual(shown['proteins'], row['proteins'])
            self.assertAlmostEqual(shown['intensities'][0] / float(row['A1']), 1, places=5)
        ions = sorted(server.ask('ions'), key=lambda ion: -min(value or 0 for value in ion['intensities']))
        drifts = []
        for ion in ions[:10]:
            samples = traces(server, ion['row'])
            tops = [apex(sample['isotopes'][0])[1] for sample in samples]
            self.assertAlmostEqual(*tops, delta=3)
            first, second = (dict(zip(*sample['measured'].values()))[top]
                             for sample, top in zip(samples, tops))
            drifts.append(abs(first - second))
        self.assertGreater(max(drifts), 6)

    def test_runs_that_have_moved_are_found_or_named(self):
        write_study(self)
        (self.folder / 'project').mkdir()
        for name in 'raw', 'results':
            shutil.move(self.folder / name, self.folder / 'project')
        self.assertEqual(self.serve('project/results').ask('study')['problems'], [])
        shutil.move(self.folder / 'project/raw/b.dta2d', self.folder)
        server = self.serve('project/results')
        [problem] = server.ask('study')['problems']
        self.assertRegex(problem, r'b has no traces: .* no longer at .*/raw/b.dta2d. .*view project/results')
        self.assertEqual([('isotopes' in sample, sample['problem']) for sample in traces(server, 1)],
                         [(True, ''), (False, problem)])
        server.stop()
        self.assertIn(problem, server.messages)
        named = self.serve('project/results', 'b.dta2d')
        self.assertEqual([apex(sample['isotopes'][0]) for sample in traces(named, 1)],
                         [(8000, 60), (4000, 60)])

    def test_tables_that_were_saved_again_give_the_same(self):
        write_study(self)
        expected = [self.serve('results').ask(route) for route in ('study', 'ions')]
        for name in 'results/ions.tsv', 'results/proteins.tsv':
            text = (self.folder / name).read_text()
            self.write(name, text.replace('\n1\t', '\n1.0\t').replace('\n', '\tremark\r\n'))
        self.assertEqual([self.serve('results').ask(route) for route in ('study', 'ions')], expected)

    def test_edited_tables_are_refused(self):
        write_study(self)
        header, *rows = (self.folder / 'results/ions.tsv').read_text().splitlines(keepends=True)
        self.write('results/ions.tsv', ''.join([header, *sorted(rows)]))
        self.assert_fails('view', 'results', saying=['results/origins.tsv', 'line 2', 'sorted or edited'])
        self.write('results/ions.tsv', ''.join([header, *rows[:-1]]))
        self.assert_fails('view', 'results', saying=['results/origins.tsv', '5 rows, and ions.tsv has 4'])
        (self.folder / 'results/peptides.tsv').unlink()
        self.assert_fails('view', 'results', saying=['results/peptides.tsv'])


class Page(BrowserCase):
    def setUp(self):
        super().setUp()
        write_study(self)

    def lanes(self):
        return [text.removesuffix('Open this run') for text in self.page.texts('#traces .lane')]

    def test_from_a_protein_to_the_scan_of_an_ion(self):
        page = self.page
        page.open(self.serve('results').address)
        self.assertEqual(page.texts('#table tr[data-row] td')[:4], ['P1;P1b', 'ALB', '9700', '4500'])
        self.assertEqual(self.lanes(), ['a · identified · 8000', 'b · re-measured (q 0.002) · 4000'])
        (left, _, right, _), (other_left, _, other_right, _) = page.boxes('#traces .place')
        self.assertAlmostEqual(left + right, other_left + other_right, delta=1)
        rows = self.saved_rows('#traces [data-export=tsv]')
        self.assertIn({'sample': 'b', 'run': 'b', 'rt': '60', 'rt_original': '90', 'M': '4000', 'M+1': '2000',
                       'M+2': '800'}, rows)

        page.enter('#search', 'p2')
        self.assertEqual(self.column(2), [MARKUP])
        page.click('#table [data-row]')
        self.assertIn(f'P2 ({MARKUP})', self.title('profile'))
        self.assertEqual(self.lanes(), ['a · no value', 'b · identified · 300'])
        page.click('[data-table=peptides]')
        self.assertEqual(self.column(1), ['DDK'])
        page.click('[data-layer=selection]')
        self.assertEqual(self.column(1), ['AAK', 'CCK', 'DDK'])
        page.click('#table [data-row="1"]')
        page.click('[data-layer=selection]')
        page.click('[data-table=ions]')
        self.assertEqual(self.column(1), ['500.3000', '333.9000'])
        self.assertIn(b'Other peptides', page.download('#profile [data-export=svg]'))

        page.click('[data-table=values]')
        self.assertEqual(self.column(3), ['identified', 're-measured'])
        page.click('#table [data-row="1"]')
        self.assertRegex(self.title('spectrum'), r'b.dta2d · .* 90.0 s')
        self.assertEqual(self.view('xic'), '500.3')

    def test_channels_of_one_precursor_share_a_lane(self):
        self.write('results/runs.tsv', 'run\tsamples\tfile\nplex\ta;b\traw/a.dta2d\n')
        self.page.open(self.serve('results').address)
        self.assertEqual(self.lanes(), ['plex · the precursor of 2 channels'])

    def test_a_missing_run_is_named(self):
        (self.folder / 'raw/a.dta2d').unlink()
        self.page.open(self.serve('results').address)
        self.assertIn('a has no traces: it is no longer at', self.page.texts('#problem')[0])
        self.assertEqual(self.lanes()[0], 'a · identified · 8000')
        self.assertEqual(len(self.page.boxes('#traces .signal')), 1)


if __name__ == '__main__':
    support.main(programs=PROGRAMS)
