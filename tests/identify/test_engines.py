import os
import sys

import support
from support import tandem


class Engines(tandem.TandemCase):
    def test_they_find_the_simulated_peptides(self):
        self.simulate(150, 30, '--instrument', 'trap')
        columns = list(self.search()[0])
        (self.folder / 'scratch').mkdir()
        for engine in ('comet', 'xtandem'):
            with self.subTest(engine):
                rows = self.search('--engine', engine, env={'TMPDIR': os.fspath(self.folder / 'scratch')})
                found, error_rate = self.judge(rows)
                self.assertEqual(list(rows[0]), columns)
                self.assertGreater(found, 0.5)
                self.assertLess(error_rate, 0.06)
                self.assertTrue(all(row['native_id'] == f'scan={int(row["spectrum"]) + 1}' for row in rows))
                self.assertEqual(os.listdir(self.folder / 'scratch'), [])

    def test_they_take_the_same_options(self):
        self.write('proteins.fasta', '>one\nMSTAYEDLNQWGHKAMDCFTEVLNPRGSYLDEHTQAVKWNDGFETSLIQAR\n')
        cases = (('[Acetyl]-STAYEDLNQWGHK', '--variable-mods', 'Acetyl (Protein N-term)'),
                 ('[+229.1629]-AMDC[+12.5]FTEVLNPR', '--fixed-mods', '+229.1629@N-term, Carbamidomethyl (C)',
                  '--variable-mods', '+12.5@C'),
                 ('DEHTQAVKWN', '--enzyme', 'asp-n', '--fragment-tol', '20ppm'),
                 ('DGFETSLIQAR', '--semi-specific'))
        for engine in ('builtin', 'comet', 'xtandem'):
            for peptide, *options in cases:
                with self.subTest(engine=engine, peptide=peptide):
                    self.write('run.mgf', tandem.mgf(peptide))
                    rows = self.search('--engine', engine, *options, run='run.mgf')
                    self.assertEqual([(row['peptide'], row['proteins']) for row in rows], [(peptide, 'one')])

    def test_the_current_release_of_comet(self):
        mock = support.ROOT / 'tests/support/current_comet.py'
        self.write('comet', f'#!/bin/sh\nexec "{sys.executable}" "{mock}" "$@"\n').chmod(0o755)
        self.write('proteins.fasta', '>one\nMSTAYEDLNQWGHKAMDCFTEVLNPR\n')
        self.write('run.mgf', tandem.mgf('[Acetyl]-STAYEDLNQWGHK'))
        search = ('search', 'run.mgf', '--fasta', 'proteins.fasta', '--engine', 'comet')
        current = (*search, '--executable', './comet')
        done = self.peakline(*current, '--variable-mods', 'Acetyl, Phospho, Gln->pyro-Glu',
                             '--length', '6:60', '--fixed-mods', '+0.001@ACDEFGHIKLMNPQRVW')
        self.assertIn('[Acetyl]-ST', support.table(done.stdout)[0]['peptide'])
        self.assertRegex(done.stderr, 'warning: .*Comet 2026.02 rev. 2 .* more than 50 residues')
        done = self.peakline(*search, '--length', '6:60', '--variable-mods', 'Acetyl')
        self.assertNotIn('residues', done.stderr)
        self.assert_fails(*current, '--length', '55:60', saying=['at most 50'], status=2)

    def test_they_search_several_fasta_files(self):
        peptides = ['STAYEDLNQWGHK', 'GSYLDEHTQAVK']
        self.write('proteins.fasta', f'>one\n{peptides[0]}\n')
        self.write('more.fasta', f'>two\n{peptides[1]}\n')
        self.write('run.mgf', ''.join(map(tandem.mgf, peptides)))
        for engine in ('comet', 'xtandem'):
            rows = self.search('--engine', engine, '--fasta', 'more.fasta', run='run.mgf')
            self.assertEqual([row['proteins'] for row in rows], ['one', 'two'])

    def test_what_an_engine_cannot_do_is_refused(self):
        search = ('search', 'run.mgf', '--fasta', 'proteins.fasta', '--engine')
        self.assert_fails(*search, 'comet', '--enzyme', 'formic-acid',
                          saying=['Comet', 'formic-acid'], status=2)
        self.assert_fails(*search, 'xtandem', '--variable-mods', 'Oxidation (M), Dioxidation (M)',
                          saying=['X!Tandem', 'Dioxidation'], status=2)
        self.assert_fails(*search, 'comet', '--fixed-mods', 'Acetyl', saying=['--keep-methionine'], status=2)
        self.assert_fails(*search, 'xtandem', '--keep-methionine', saying=['--keep-methionine'], status=2)
        self.assert_fails(*search, 'xtandem', '--fixed-mods', 'TMT6plex', '--variable-mods', 'Acetyl',
                          saying=['X!Tandem', 'Acetyl (N-term)'], status=2)


support.main(programs=['comet-ms', 'tandem'])
