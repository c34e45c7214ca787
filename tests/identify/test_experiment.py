"""Several runs as one experiment, and what reaches the results of a search."""
import re

import support
from support import tandem
from support.tandem import confident, mgf

PEPTIDES = ('AMDC[Carbamidomethyl]FTEVLNPR', 'VNEDYGTAFLQSWR', 'TTYQENDLGFHAK')
PROTEINS = ('>one first GN=ONE1 PE=1\nMSTAYEDLNQWGHKAMDCFTEVLNPRGSYLDEHTQAVK\n'
            '>twin GN=TWIN\nMSTAYEDLNQWGHKAMDCFTEVLNPRGSYLDEHTQAVK\n'
            '>copy OS=x GN=ONE1\nMSTAYEDLNQWGHKAMDCFTEVLNPRGSYLDEHTQAVK\n'
            '>other SIGN=no\nHHKVNEDYGTAFLQSWRTTYQENDLGFHAK\n')


def titled(peptide, title):
    return re.sub('TITLE=.*\n', '', mgf(peptide)).replace('BEGIN IONS\n', f'BEGIN IONS\nTITLE={title}\n')


class Simulated(tandem.TandemCase):
    RUNS = ('a.mzML', 'b.mzML', 'c.mzML')

    def setUp(self):
        super().setUp()
        self.write('proteins.fasta', tandem.random_fasta(200))
        for seed, run in enumerate(self.RUNS, 1):
            self.peakline('simulate', '--tandem', '--fasta', 'proteins.fasta', '--spectra', 250,
                          '--seed', seed,
                          '--instrument', 'trap', '-o', run, '--truth', f'{run[0]}.tsv')
        self.command = ('search', *self.RUNS, '--fasta', 'proteins.fasta')

    def test_the_runs_share_their_error_rates_and_groups(self):
        done = self.peakline(*self.command, '--protein-table', 'groups.tsv')
        rows = support.table(done.stdout)
        truth = {name: support.table((self.folder / f'{name}.tsv').read_text()) for name in 'abc'}
        accepted = confident(rows)
        right = sum(row['peptide'].replace('I', 'L')
                    == truth[row['run']][int(row['spectrum'])]['peptide'].replace('I', 'L')
                    for row in accepted)
        self.assertGreater(right, 0.6 * sum(row['foreign'] == '0' for run in truth.values() for row in run))
        self.assertGreater(right, 0.975 * len(accepted))
        q_values = [float(row['q_value']) for row in sorted(rows, key=lambda row: -float(row['score']))]
        self.assertEqual(q_values, sorted(q_values))
        for name in 'abc':
            count = sum(row['run'] == name for row in accepted)
            self.assertRegex(done.stderr, rf'{name}\.mzML: read 250 spectra.*; {count} confident matches\n')
        self.assertRegex(done.stderr, rf'3 runs as one experiment.* {len(accepted)} matches')
        groups = {row['protein_group']: row['proteins']
                  for row in support.table((self.folder / 'groups.tsv').read_text())}
        self.assertTrue(all(groups[row['protein_group']] == row['leading_proteins'] for row in accepted))

    def test_the_index_and_the_threads_change_nothing(self):
        command = (*self.command, '--semi-specific', '--variable-mods',
                   'Oxidation (M), Acetyl (Protein N-term)')
        self.assertEqual(self.peakline(*command, '--threads', 3).stdout,
                         self.peakline(*command, '--threads', 1, '--memory', 24).stdout)
        self.peakline(*self.command, '--out-dir', 'apart')
        self.assertEqual((self.folder / 'apart' / 'c.tsv').read_text(),
                         self.peakline('search', 'c.mzML', '--fasta', 'proteins.fasta').stdout)

    def test_the_matches_of_earlier_runs_count_towards_the_memory(self):
        options = ('--fasta', 'proteins.fasta', '--top', 30, '--precursor-tol', '3Da', '--threads', 1)
        refusal = self.peakline('search', 'a.mzML', *options, '--memory', 1, status=2).stderr
        needed = int(re.search(r'need (\d+)', refusal).group(1)) + 1
        self.peakline('search', 'a.mzML', *options, '--memory', needed)
        self.assert_fails('search', *self.RUNS, *options, '--memory', needed, saying=['--memory'], status=2)


class Written(tandem.TandemCase):
    TITLES = ('first.955.955.2', '=1+1 & <b>"x", y|z</b>', 'plain')

    def setUp(self):
        super().setUp()
        self.write('proteins.fasta', PROTEINS)
        self.write('run.mgf', ''.join(map(titled, PEPTIDES, self.TITLES)))
        self.write('my other.mgf', mgf(PEPTIDES[1]))

    def test_a_bad_run_is_named_and_the_others_go_on(self):
        self.write('bad.mzML', '<mzML><run><spectrumList><spectrum')
        done = self.peakline('search', 'bad.mzML', 'run.mgf', 'absent.mgf', 'my other.mgf',
                             '--fasta', 'proteins.fasta', '-o', 'all.tsv', status=3)
        for said in ('bad.mzML', 'absent.mgf', '2 of 4 inputs failed'):
            self.assertIn(said, done.stderr)
        self.assertEqual([row['run'] for row in support.table((self.folder / 'all.tsv').read_text())],
                         ['run'] * 3 + ['my other'])
        self.peakline('search', 'bad.mzML', 'absent.mgf', '--fasta', 'proteins.fasta', '-o', 'none.tsv',
                      status=3)
        self.assertFalse((self.folder / 'none.tsv').exists())

    def test_a_file_that_is_named_twice_is_two_runs(self):
        done = self.peakline('search', 'run.mgf', 'run.mgf', '--fasta', 'proteins.fasta')
        self.assertIn('taken twice', done.stderr)
        self.assertEqual([row['run'] for row in support.table(done.stdout)], ['run'] * 3 + ['run2'] * 3)

    def test_runs_scans_and_titles_pass_through_every_format(self):
        expected = [('run', '955', self.TITLES[0]), ('run', '', "'" + self.TITLES[1]), ('run', '', 'plain')]
        for extension in ('tsv', 'mzid', 'pepXML', 'idXML', 'mzTab'):
            with self.subTest(extension):
                self.peakline('search', 'run.mgf', '--fasta', 'proteins.fasta', '-o', f'all.{extension}')
                done = self.peakline('convert', f'all.{extension}', '--to', 'tsv')
                self.assertEqual([(row['run'], row['scan'], row['title'])
                                  for row in support.table(done.stdout)],
                                 expected)
                self.assertNotIn('leaves out', done.stderr)

    def test_groups_name_their_genes(self):
        self.search('--protein-table', 'groups.tsv', run='run.mgf')
        self.assertEqual({row['proteins']: row['genes']
                          for row in support.table((self.folder / 'groups.tsv').read_text())},
                         {'one;twin;copy': 'ONE1;TWIN', 'other': ''})

    def pin_of(self, *command):
        self.peakline(*command, '-o', 'all.pin')
        header, *rows = (line.split('\t') for line in (self.folder / 'all.pin').read_text().splitlines())
        self.assertEqual(header[:3] + header[-2:], ['SpecId', 'Label', 'ScanNr', 'Peptide', 'Proteins'])
        for row in rows:
            self.assertTrue(all(abs(float(cell)) < 1e9
                                for cell in row[header.index('ExpMass'):len(header) - 2]))
        return header, rows

    def test_percolators_input(self):
        header, rows = self.pin_of('search', 'run.mgf', 'my other.mgf', '--fasta', 'proteins.fasta')
        self.assertEqual(header[3], 'filename')
        self.assertIn('delta_score', header)
        self.assertEqual([row[:4] for row in (rows[0], rows[3])],
                         [['run_955_2_1', '1', '955', 'run'], ['my_other_1_2_1', '1', '1', 'my other']])
        self.assertEqual(rows[0][len(header) - 2:], ['K.AMDC[57.0215]FTEVLNPR.G', 'one', 'twin', 'copy'])
        self.assertAlmostEqual(float(rows[1][5]), sum(tandem.residue_masses(PEPTIDES[1])) + tandem.WATER, 3)
        self.assertEqual([row['peptide'] for row in self.rows('convert', 'all.pin', '--to', 'tsv')],
                         [*PEPTIDES, PEPTIDES[1]])

    def test_matches_of_a_file_give_percolator_their_scores(self):
        self.write('ids.tsv', 'scan\tpeptide\tcharge\tscore\tdecoy\tproteins\n'
                              '7\t[Acetyl]-PEPTIDEK\t2\t3.5\t0\tP\n'
                              '8\tKEDITPEP-[Amidated]\t3\t1\t1\tDECOY_P\n')
        header, rows = self.pin_of('convert', 'ids.tsv')
        self.assertEqual([(row[1], row[header.index('score')], row[-2]) for row in rows],
                         [('1', '3.5', '-.n[42.0106]PEPTIDEK.-'), ('-1', '1', '-.KEDITPEPc[-0.9840].-')])


support.main()
