import math
import os
import random
import signal

import support
from support import tandem
from support.tandem import mgf

PROTEINS = ('>one first & <best>\nMSTAYEDLNQWGHKAMDCFTEVLNPRGSYLDEHTQAVKPWNDGFETSLIQAR\n'
            '>twin\nMSTAYEDLNQWGHKAMDCFTEVLNPRGSYLDEHTQAVKPWNDGFETSLIQAR\n'
            '>part\nGGGKAMDCFTEVINPRAAA\n>other\nHHKVNEDYGTAFLQSWR*TTYQENDLGFHAK\n')


class Simulated(tandem.TandemCase):
    def test_the_true_error_rate_is_about_the_stated_one(self):
        self.simulate(10000, 400, '--instrument', 'trap')
        done = self.peakline('search', 'run.mzML', '--fasta', 'proteins.fasta')
        self.assertIn('linear model', done.stderr)
        found, error_rate = self.judge(support.table(done.stdout))
        self.assertGreater(found, 0.75)
        self.assertLess(error_rate, 0.014)

    def test_threads_slices_and_vector_code_change_nothing(self):
        self.simulate(200, 300, '--instrument', 'orbitrap')
        command = ('search', 'run.mzML', '--fasta', 'proteins.fasta', '--semi-specific', '--top', 2,
                   '--precursor-tol', '30ppm', '--fragment-tol', '20ppm')
        whole = self.peakline(*command, '--threads', 3)
        sliced = self.peakline(*command, '--threads', 1, '--memory', 22, env={'PEAKLINE_CPU': 'portable'})
        self.assertNotIn('slices', whole.stderr)
        self.assertIn('slices', sliced.stderr)
        self.assertEqual(whole.stdout, sliced.stdout)
        self.assertIn('rescored by odds', whole.stderr)
        self.assertGreater(self.judge(support.table(whole.stdout))[0], 0.6)
        self.assert_fails(*command, '--memory', 5, saying=['--memory', 'MB'], status=2)


class SingleSpectra(tandem.TandemCase):
    def best(self, spectrum, *options, proteins=PROTEINS):
        self.write('proteins.fasta', proteins)
        return self.search(*options, run=self.write('run.mgf', spectrum))[0]

    def assert_finds(self, peptide, *options, **spectrum):
        row = self.best(mgf(peptide, **spectrum), *options)
        self.assertEqual((row['peptide'], row['decoy']), (peptide, '0'))
        self.assertLess(float(row['expect']), 1e-6)
        return row

    def test_default_modifications_and_shared_peptides(self):
        row = self.assert_finds('AM[Oxidation]DC[Carbamidomethyl]FTEVLNPR')
        self.assertEqual(row['proteins'], 'one;twin;part')

    def test_modifications_are_placed(self):
        options = ('--variable-mods', 'Phospho (STY), Acetyl (Protein N-term), +12.5@C')
        for peptide in ('[Acetyl]-ST[Phospho]AYEDLNQWGHK', 'STAY[Phospho]EDLNQWGHK', 'AMDC[+12.5]FTEVLNPR'):
            self.assert_finds(peptide, *options)
        self.assert_finds('[+229.1629]-VNEDYGTAFLQSWR', '--fixed-mods', '+229.1629@N-term')

    def test_a_modified_c_terminus_competes_with_the_bare_one(self):
        options = ('--variable-mods', 'Amidated', '--precursor-tol', '2Da', '--fragment-tol', '20ppm')
        self.assertEqual(self.best(mgf('VNEDYGTAFLQSWR[-0.984016]'), *options)['peptide'],
                         'VNEDYGTAFLQSWR-[Amidated]')
        self.assert_finds('VNEDYGTAFLQSWR', *options)

    def test_a_plain_peptide_beats_a_modified_one_with_its_fragments(self):
        for proteins in ('>n\nWNDGFETSLIQAR\n>d\nWDDGFETSLIQAR\n', '>d\nWDDGFETSLIQAR\n>n\nWNDGFETSLIQAR\n'):
            row = self.best(mgf('WDDGFETSLIQAR'), '--variable-mods', 'Deamidated', proteins=proteins)
            self.assertEqual((row['peptide'], row['proteins']), ('WDDGFETSLIQAR', 'd'))

    def test_enzymes(self):
        self.assert_finds('TTYQENDLGFHAK')
        self.assert_finds('GSYLDEHTQAVKPWNDGFETSLIQAR')
        self.assert_finds('GSYLDEHTQAVK', '--enzyme', 'trypsin/p')
        self.assert_finds('DGFETSLIQAR', '--semi-specific')
        self.assert_finds('DEHTQAVKPWN', '--enzyme', 'asp-n')
        self.assert_finds('EHTQAVKPWND', '--enzyme', 'unspecific')

    def test_precursors(self):
        self.assertEqual(self.assert_finds('VNEDYGTAFLQSWR', charge=3, stated=False)['charge'], '3')
        self.assertEqual(self.assert_finds('VNEDYGTAFLQSWR', charge=1, stated=False)['charge'], '1')
        negative = self.assert_finds('VNEDYGTAFLQSWR', '--fragment-tol', '20ppm', charge=-2)
        self.assertEqual(negative['charge'], '-2')
        self.assert_finds('VNEDYGTAFLQSWR', shift=1.00335)
        self.assert_finds('VNEDYGTAFLQSWR', '--precursor-tol', '2Da', shift=1.6)
        self.assertEqual(self.search('--isotope-errors', 0, run='run.mgf'), [])

    def test_electron_transfer(self):
        self.assert_finds('VNEDYGTAFLQSWR', '--ions', 'cz', electrons=True)
        run = self.peakline('convert', 'run.mgf', '--to', 'mzXML').stdout
        self.write('etd.mzXML', run.replace('<precursorMz ', '<precursorMz activationMethod="ETD" '))
        self.assertEqual(round(float(self.search(run='etd.mzXML')[0]['score']), 2),
                         round(float(self.search('--ions', 'cz', run='run.mgf')[0]['score']), 2))

    def test_decoys_are_made_or_recognised(self):
        row = self.best(mgf('VWSQLFATGYDENR'))
        self.assertEqual((row['proteins'], row['decoy']), ('DECOY_other', '1'))
        for name, options in (('rev_a', ()), ('a.fake', ('--decoy-tag', '.fake'))):
            proteins = f'>a\nKVNEDYGTAFLQSWR\n>{name}\nKWSQLFATGYDENVR\n'
            self.write('proteins.fasta', proteins)
            rows = self.search('--top', 5, *options, run='run.mgf')
            self.assertEqual({(row['proteins'], row['decoy']) for row in rows}, {('a', '0'), (name, '1')})

    def test_a_target_with_a_name_like_a_decoy_s_stays_a_target(self):
        self.best(mgf('VNEDYGTAFLQSWR'), proteins='>chr1_random\nVNEDYGTAFLQSWR\n>fake_1\nGGGGGGK\n')
        for name in ('ids.tsv', 'ids.mzid', 'ids.pepXML', 'ids.idXML'):
            self.search('--decoy-tag', 'fake_', '-o', name, run='run.mgf')
            self.assertEqual([row['decoy'] for row in self.rows('convert', name)], ['0'], name)
        unmarked = 'peptide\tproteins\nPEPK\tchr1_random\n'
        self.assertEqual(self.rows('idfilter', '-', '--rank', 1, input=unmarked), [])

    def test_mzidentml_says_how_spectra_of_an_mgf_are_named(self):
        self.best(mgf('VNEDYGTAFLQSWR'))
        text = self.peakline('search', 'run.mgf', '--fasta', 'proteins.fasta', '--to', 'mzid').stdout
        self.assertIn('spectrumID="index=0"', text)
        self.assertIn('MS:1000774', text)

    def test_a_decoy_tag_that_no_protein_has_gets_a_warning(self):
        self.best(mgf('VNEDYGTAFLQSWR'))
        done = self.peakline('search', 'run.mgf', '--fasta', 'proteins.fasta', '--decoy-tag', 'rve_')
        self.assertIn("warning: proteins.fasta: no protein's name starts or ends with 'rve_'", done.stderr)

    def test_short_and_long_peptides_find_their_proteins(self):
        self.best(mgf('GGGK') + mgf('HHK') + mgf('STAYEDLNQWGHK'))
        self.assertEqual([row['proteins'] for row in self.search('--length', '3:', run='run.mgf')],
                         ['part', 'other', 'one;twin'])

    def test_a_long_protein_is_searched_to_its_end(self):
        long = '>long\n' + 'GGGGGGGGR' * 909 + 'VNEDYGTAFLQSWR' + 'GGGGGGGGR' * 909 + 'STAYEDLNQWGHK\n'
        for peptide in ('VNEDYGTAFLQSWR', 'STAYEDLNQWGHK'):
            self.assertEqual(self.best(mgf(peptide), proteins=long)['peptide'], peptide)

    def test_proteins_are_grouped(self):
        self.best(mgf('AMDC[Carbamidomethyl]FTEVLNPR') + mgf('STAYEDLNQWGHK') + mgf('TTYQENDLGFHAK'),
                  '--protein-table', 'groups.tsv')
        groups = support.table((self.folder / 'groups.tsv').read_text())
        self.assertEqual({(row['proteins'], row['description']) for row in groups},
                         {('one;twin', 'first & <best>'), ('other', '')})

    def profile(self, peptide):
        draw, centres = random.Random(1), tandem.fragments(peptide)
        return mgf(peptide, peaks=[
            (mz, 5 + draw.gauss(0, 1) + sum(200 * math.exp(-((mz - centre) / 0.25) ** 2 / 2)
                                            for centre in centres if abs(mz - centre) < 2))
            for mz in (100 + step / 12 for step in range(12 * 1600))])

    def test_profile_spectra_are_picked(self):
        self.write('proteins.fasta', PROTEINS)
        done = self.peakline('search', '-', '--fasta', 'proteins.fasta', input=self.profile('VNEDYGTAFLQSWR'))
        self.assertIn('picked 1 in profile', done.stderr)
        self.assertLess(float(support.table(done.stdout)[0]['expect']), 1e-6)

    def test_the_example_pipeline(self):
        peptides = ['VNEDYGTAFLQSWR', 'STAYEDLNQWGHK']
        self.write('proteins.fasta', PROTEINS)
        self.write('raw.mgf', ''.join(map(self.profile, peptides)) + mgf('VWSQLFATGYDENR', peaks=[
            (mz, 10) for mz in tandem.fragments('VWSQLFATGYDENR')[2:10]]))
        examples = support.ROOT / 'examples'
        self.run_program(examples / 'identify.sh', 'raw.mgf', examples / 'identify.ini', 'out',
                         env={'PEAKLINE': os.fspath(support.PEAKLINE)})
        self.assertEqual(len(self.rows('convert', 'out/matches.mzid')), 3)
        self.assertEqual([row['peptide'] for row in self.rows('convert', 'out/result.mzid')], peptides)

    def test_a_chance_match_is_not_confident_for_want_of_decoys(self):
        noise = [(150 + 97.3 * i, 100) for i in range(12)]
        self.best(mgf('AMDC[Carbamidomethyl]FTEVLNPR') + mgf('VNEDYGTAFLQSWR', peaks=noise + [
            (mz, 10) for mz in tandem.fragments('VNEDYGTAFLQSWR')[4:6]]))
        sure, chance = self.rows('search', 'run.mgf', '--fasta', 'proteins.fasta')
        self.assertEqual((sure['decoy'], chance['decoy']), ('0', '0'))
        for column in ('q_value', 'peptide_q_value', 'protein_q_value'):
            self.assertLess(float(sure[column]), 0.01)
            self.assertGreater(float(chance[column]), 0.1)

    def test_mztab_lists_the_modifications_that_were_searched(self):
        self.best(mgf('AMDC[Carbamidomethyl]FTEVLNPR'))
        self.write('map.tsv', 'mz\trt\tintensity\n500\t10\t1\n')
        for name in ('ids.mzid', 'ids.tsv'):
            self.peakline('search', 'run.mgf', '--fasta', 'proteins.fasta', '-o', name)
        named = ['fixed_mod[1]\t[UNIMOD, UNIMOD:4,', 'variable_mod[1]\t[UNIMOD, UNIMOD:35,']
        shown = ['fixed_mod[1]\t[MS,', 'variable_mod[1]\t[UNIMOD, UNIMOD:4,', '\nCOM\t']
        for command, parts in ((['convert', 'ids.mzid'], named), (['convert', 'ids.tsv'], shown),
                               (['link', 'map.tsv', 'map.tsv', '--ids', 'ids.tsv,ids.mzid'], named)):
            text = self.peakline(*command, '--to', 'mzTab').stdout
            for part in parts:
                self.assertIn(part, text)
            self.assertNotIn('_mod[2]', text)

    def test_a_stopped_search_takes_its_engine_and_its_folder_along(self):
        self.best(mgf('VNEDYGTAFLQSWR'))
        scratch = self.folder / 'scratch'
        scratch.mkdir()
        self.write('slow', '#!/bin/sh\necho $$ >../../pid\nkill -TERM $PPID\nexec sleep 60\n').chmod(0o755)
        self.peakline('search', 'run.mgf', '--fasta', 'proteins.fasta', '--engine', 'comet', '--executable',
                      './slow', env={'TMPDIR': os.fspath(scratch)}, status=-signal.SIGTERM, timeout=30)
        self.assertEqual(os.listdir(scratch), [])
        self.assertRaises(ProcessLookupError, os.kill, int((self.folder / 'pid').read_text()), 0)

    def test_bad_input(self):
        self.best(mgf('VNEDYGTAFLQSWR'))
        self.write('survey.tsv', 'mz\tintensity\n100\t1\n200\t2\n')
        search = ('search', '--fasta', 'proteins.fasta', '-o', 'out.mzid')
        self.assert_fails(*search, 'survey.tsv', saying=['survey.tsv', 'tandem'])
        self.assert_fails('search', 'run.mgf', saying=['--fasta'], status=2)
        self.assert_fails(*search, 'run.mgf', '--to', 'mzML', saying=['mzML', 'pepXML'], status=2)
        self.assert_fails(*search, 'run.mgf', '--variable-mods', 'Oxygen (M)', saying=['Oxygen'], status=2)
        for engine, package in (('comet', 'comet-ms'), ('xtandem', 'tandem-mass')):
            done = self.peakline(*search, 'run.mgf', '--engine', engine, env={'PATH': os.fspath(self.folder)},
                                 status=1)
            self.assertIn(f'package {package}', done.stderr)
        self.write('broken', '#!/bin/sh\necho Error - out of luck\necho bye\nexit 3\n').chmod(0o755)
        self.assert_fails(*search, 'run.mgf', '--engine', 'comet', '--executable', './broken',
                          saying=['run.mgf', 'exit status 3', 'out of luck'])
        self.peakline('search', 'run.mgf', 'survey.tsv', '--fasta', 'proteins.fasta', '--out-dir', 'all',
                      '--to', 'idXML', status=3)
        self.assertEqual(os.listdir(self.folder / 'all'), ['run.idXML'])


support.main()
