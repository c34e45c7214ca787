"""The viewer's server: whom it answers, and that its numbers are those of the files and the commands."""
import array
import contextlib
import gzip
import math
import os
import random
import subprocess
from pathlib import Path

import support
from driving import exchange
from samples import PROTON, RESIDUES, WATER, ServerCase, dta2d, mgf, run_points, xy


class Guards(ServerCase):
    def setUp(self):
        super().setUp()
        self.write('private.txt', xy([(123, 4)]))
        self.server = self.serve(self.write('shown.txt', xy([(100, 1), (200, 2)])))

    def status(self, path, method='GET', **headers):
        return exchange(self.server.port, method, path, headers=headers)[0].status

    def test_listens_on_loopback_only(self):
        process = Path(f'/proc/{self.server.process.pid}')
        own = set()
        for link in (process / 'fd').iterdir():
            # The server may close its input between the listing and this look; a listener stays open.
            with contextlib.suppress(FileNotFoundError):
                own.add(os.readlink(link))
        rows = [line.split() for table in process.glob('net/tcp*') for line in table.read_text().splitlines()]
        self.assertEqual([row[1] for row in rows if f'socket:[{row[9]}]' in own],
                         [f'0100007F:{self.server.port:04X}'])

    def test_needs_its_own_token(self):
        root = self.server.root
        self.assertRegex(root, '^/[0-9a-f]{32}/$')
        self.assertEqual(self.status(root), 200)
        near = root[:-2] + ('1/' if root[-2] == '0' else '0/')
        for wrong in ['/', near, root[:-2] + '/', self.serve('shown.txt').root]:
            for path in ['', 'page.js', 'api/files']:
                self.assertEqual(self.status(wrong + path), 403)

    def test_checks_the_host(self):
        port = self.server.port
        self.assertEqual(self.status(self.server.root, Host=f'localhost:{port}'), 200)
        for host in [f'other.invalid:{port}', f'localhost.invalid:{port}', f'127.0.0.1:{port}0', '']:
            self.assertEqual(self.status(self.server.root + 'api/files', Host=host), 403)

    def test_serves_only_what_was_named(self):
        root = self.server.root
        for path in ['private.txt', '../private.txt', 'api/%2e%2e/private.txt', f'{self.folder}/private.txt']:
            self.assertEqual(self.status(root + path), 404)
        for file in ['1', '-1', 'private.txt']:
            self.assertEqual(self.status(f'{root}api/spectrum?file={file}'), 400)
        self.assertEqual(self.status(root, 'POST'), 405)

    def test_the_page_may_load_nothing_from_elsewhere(self):
        response, page = exchange(self.server.port, 'GET', self.server.root)
        self.assertIn("default-src 'none'; script-src 'self';", response.getheader('Content-Security-Policy'))
        self.assertEqual(response.getheader('Referrer-Policy'), 'no-referrer')
        self.assertNotIn(b'://', page)

    def test_refuses_bad_parameters(self):
        self.server.read_all()
        for query in ['spectrum?scan=1', 'spectrum?mz=5:1', 'spectrum?mz=nan:', 'spectrum?columns=99999999',
                      'map?rt=1:1&mz=1:2', 'map?rt=1:2', 'map?rt=1:2&mz=1:2&rows=0', 'fragments?match=0',
                      'chromatogram?trace=stored', 'findings?fit=deisotope&charge=0:500']:
            self.assertEqual(self.status(f'{self.server.root}api/{query}'), 400, query)

    def test_a_port_in_use_is_named(self):
        port = str(self.server.port)
        self.assert_fails('view', 'shown.txt', '--port', port, saying=[port, 'in use'])


class Inputs(ServerCase):
    def test_every_kind_of_input_gives_the_same_scans(self):
        self.write('run.dta2d', dta2d(run_points()))
        for name in ['run.mzML', 'run.mzXML', 'run.mzData', 'run.cdf']:
            self.peakline('convert', 'run.dta2d', '-o', name)
        self.write('run.mzML.gz', gzip.compress((self.folder / 'run.mzML').read_bytes()))
        self.peakline('db', 'import', 'run.mzML', '--db', 'lab.sqlite', '--name', 'stored')
        names = ['run.dta2d', 'run.mzML', 'run.mzXML', 'run.mzData', 'run.cdf', 'run.mzML.gz', '-', 'stored']
        with open(self.folder / 'run.mzML') as piped:
            server = self.serve(*names, '--db', 'lab.sqlite', stdin=piped)
        for file, name in enumerate(names):
            scans = server.read_all(file)['scans']
            self.assertEqual([scan['rt'] for scan in scans], list(range(100, 140)), name)
            for scan in [39, 20, 0, 21]:
                expected = [point[1:] for point in run_points() if point[0] == 100 + scan]
                signal = server.ask('spectrum', file=file, scan=scan, columns=0)['signal']
                self.assertEqual(list(zip(signal['x'], signal['y'])), expected, name)
        self.assertEqual(len(self.serve('--db', 'lab.sqlite').read_all()['scans']), 40)

    def test_features_go_to_the_run_of_their_name_or_the_one_before(self):
        for name in ['a', 'b', 'c']:
            self.write(f'{name}.dta2d', dta2d(run_points()))
        for name in ['a', 'other', 'spare']:
            self.write(f'{name}.tsv', 'mz\tcharge\trt\tintensity\n500.25\t2\t120\t1000\n')
        files = self.serve('a.dta2d', 'b.dta2d', 'other.tsv', 'spare.tsv', 'c.dta2d', 'a.tsv').ask('files')
        self.assertEqual([(file['name'], file['features']) for file in files],
                         [('a.dta2d', 'a.tsv'), ('b.dta2d', 'other.tsv'), ('c.dta2d', None),
                          ('spare.tsv', 'spare.tsv')])

    def test_each_run_of_a_file_of_matches_goes_to_its_own_spectra(self):
        for name in ['a', 'b']:
            self.write(f'{name}.dta2d', dta2d(run_points()))
        self.write('ids.tsv', 'run\tpeptide\tscore\nc\tGGK\t1\na\tAAK\t1\n')
        server = self.serve('a.dta2d', 'b.dta2d', 'ids.tsv')
        self.assertEqual([file['matches'] for file in server.ask('files')],
                         ['ids.tsv: a', None, 'ids.tsv: c'])
        self.assertEqual([match['peptide'] for match in server.ask('matches', file=0)], ['AAK'])

    def test_bad_inputs_are_named_and_the_rest_shown(self):
        self.assert_fails('view', 'absent.mzML', saying=['absent.mzML'])
        self.assert_fails('view', saying=['INPUT'], status=2)
        self.peakline('convert', self.write('run.dta2d', dta2d(run_points())), '-o', 'run.mzML')
        text = (self.folder / 'run.mzML').read_text()
        self.write('cut.mzML', text[:text.index('<spectrum index="10"') + 50])
        server = self.serve('cut.mzML', 'absent.mzML', 'run.mzML', status=3)
        run = server.read_all()
        self.assertEqual(len(run['scans']), 10)
        self.assertRegex(run['problem'], 'cut.mzML.*truncated')
        server.stop()
        self.assertRegex(server.messages, '(?s)absent.mzML.*cut.mzML')

    def test_a_missing_temporary_folder_is_named(self):
        server = self.serve(self.write('run.dta2d', dta2d(run_points())), status=1,
                            env={**os.environ, 'TMPDIR': str(self.folder / 'absent')})
        self.assertIn('TMPDIR', server.read_all()['problem'])

    def test_start_up_does_not_load_the_http_library(self):
        self.assertNotIn('microhttpd', subprocess.check_output(['ldd', support.PEAKLINE], text=True))


class Numbers(ServerCase):
    def test_a_reduced_spectrum_keeps_the_maximum_of_each_column(self):
        draw = random.Random(1)
        points = [(500.0025 + i / 200, draw.randrange(1, 10 ** 5)) for i in range(20000)]
        server = self.serve(self.write('noise.txt', xy(points)))
        server.read_all()
        signal = server.ask('spectrum', mz='500:600', columns=100)['signal']
        self.assertLessEqual(len(signal['x']), 402)
        for column in range(100):
            self.assertEqual(max(y for x, y in zip(signal['x'], signal['y']) if int(x) == 500 + column),
                             max(y for _, y in points[200 * column:200 * column + 200]))

    def test_a_line_falls_to_zero_where_zeros_were_dropped(self):
        peak = [(step / 100, round(1000 * math.exp(-step ** 2 / 18))) for step in range(-6, 7)]
        points = [(centre + offset, height) for centre in range(500, 520) for offset, height in peak]
        server = self.serve(self.write('gaps.txt', xy(points)))
        server.read_all()
        line = server.ask('spectrum', mz='500:501')['signal']
        self.assertEqual([(x, y) for x, y in zip(line['x'], line['y']) if 500.065 < x < 500.935],
                         [(500.07, 0), (500.93, 0)])
        self.assertEqual(len(server.ask('spectrum', columns=0)['signal']['x']), len(points))

    def test_the_map_holds_the_maximum_of_each_cell_at_any_zoom(self):
        draw = random.Random(2)
        points = [(time + 0.5, 256 + (2 * step + 1) / 512, draw.randrange(1, 10 ** 5))
                  for time in range(16) for step in sorted(draw.sample(range(2 ** 16), 1500))]
        server = self.serve(self.write('run.dta2d', dta2d(points)))
        server.read_all()
        for columns, rows, width in [(4, 32, 256), (16, 256, 256), (8, 64, 16), (2, 128, 1)]:
            expected = [0] * (columns * rows)
            for time, mz, intensity in (point for point in points if point[1] < 256 + width):
                cell = int(time * columns / 16) * rows + int((mz - 256) * rows / width)
                expected[cell] = max(expected[cell], intensity)
            cells = server.get('map', rt='0:16', mz=f'256:{256 + width}', columns=columns, rows=rows)
            self.assertEqual(list(array.array('f', cells)), expected)

    def test_chromatograms_are_in_the_order_of_time(self):
        points = sorted(run_points(), key=lambda point: point[0] % 2)
        server = self.serve(self.write('run.dta2d', dta2d(points)))
        server.read_all()
        eluting = [intensity for _, mz, intensity in run_points() if mz == 500.25]
        self.assertEqual(server.ask('chromatogram'),
                         {'x': list(range(100, 140)), 'y': [y + 55 for y in eluting]})
        self.assertEqual(server.ask('chromatogram', trace='base')['y'], [max(y, 50) for y in eluting])
        for tolerance, expected in [('10ppm', eluting), ('5ppm', [0] * 40)]:
            curve = server.ask('chromatogram', trace='extracted', xic=500.254, tolerance=tolerance)
            self.assertEqual(curve['y'], expected)

    def test_the_tolerance_for_extracted_ions_follows_their_scatter(self):
        draw = random.Random(3)
        for scatter, unit, low, high in [(1e-4, 'ppm', 10, 10), (0.005, 'ppm', 30, 50),
                                         (0.05, 'Da', 0.15, 0.3)]:
            points = [(time, mz + draw.gauss(0, scatter), height) for time in range(150)
                      for mz, height in [(400, 5), (500, 90), (700, 8)]]
            server = self.serve(self.write(f'{scatter}.dta2d', dta2d(points)))
            server.read_all()
            found = server.ask('tolerance')
            self.assertTrue(found['unit'] == unit and low <= found['value'] <= high, found)

    def test_fits_are_those_of_the_commands_and_explain_the_signal(self):
        self.peakline('simulate', '--instrument', 'maldi', '--seed', 1, '-o', 'maldi.mzML')
        server = self.serve('maldi.mzML')
        server.read_all()
        for fit, snr in [('pick', 10), ('deisotope', 5), ('deisotope', 50)]:
            expected = [float(row['mz']) for row in self.rows(fit, 'maldi.mzML', '--snr', snr)]
            found = server.ask('findings', fit=fit, snr=snr)
            self.assertEqual(len(found), len(expected))
            self.assertLess(max(abs(row['mz'] - mz) for row, mz in zip(found, expected)), 1e-5)
            low, high = max(found, key=lambda row: row['intensity'])['span']
            shown = server.ask('spectrum', fit=fit, snr=snr, mz=f'{low}:{high}')
            self.assertLess(max(map(abs, shown['fit']['residual']['y'])), 0.25 * max(shown['signal']['y']))

    def test_without_a_threshold_a_fit_has_that_of_its_command(self):
        self.peakline('simulate', '--mz', '1000:1300', '--height', '10:200', '-o', 'faint.mzML')
        server = self.serve('faint.mzML')
        server.read_all()
        for fit, snr in server.ask('thresholds').items():
            self.assertEqual(len(server.ask('findings', fit=fit)), len(self.rows(fit, 'faint.mzML')))
            self.assertEqual(self.rows(fit, 'faint.mzML', '--snr', snr), self.rows(fit, 'faint.mzML'))

    def test_of_more_fits_than_columns_the_tallest_are_drawn(self):
        self.peakline('simulate', '--mz', '1000:1300', '-o', 'dense.mzML')
        server = self.serve('dense.mzML')
        server.read_all()
        heights = [row['intensity'] for row in server.ask('findings', fit='pick')]
        every, few = ([part['row'] for part in server.ask('spectrum', fit='pick', columns=n)['fit']['parts']]
                      for n in (1000, 20))
        self.assertEqual(every, list(range(len(heights))))
        self.assertTrue(10 < len(few) <= 20 < len(heights))
        self.assertIn(heights.index(max(heights)), few)

    def test_dewarped_features_lie_on_their_signal(self):
        self.write('run.tsv', 'mz\tcharge\trt\tintensity\trt_start\trt_end\trt_original\n'
                              '500.25\t2\t150\t1000\t145\t155\t120\n')
        [laid_over] = self.serve(self.write('run.dta2d', dta2d(run_points())), 'run.tsv').ask('features')
        [alone] = self.serve('run.tsv').ask('features')
        self.assertEqual([[one[time] for time in ('start', 'rt', 'end')] for one in (laid_over, alone)],
                         [[115, 120, 125], [145, 150, 155]])

    def test_fragments_carry_their_modifications(self):
        def mass(residues):
            return sum(RESIDUES[letter] for letter in residues)

        phospho = 79.966331
        ions = {('b', 2, 1, ''): mass('PE') + PROTON, ('b', 4, 1, ''): mass('PEPT') + phospho + PROTON,
                ('y', 3, 1, ''): mass('DEK') + WATER + PROTON, ('y', 3, 1, 'H₂O'): mass('DEK') + PROTON,
                ('y', 6, 2, ''): (mass('PTIDEK') + phospho + WATER) / 2 + PROTON}
        decoy = mass('PEPT') + PROTON
        self.write('one.mgf', mgf('one', 504.72, [(mz, 100) for mz in [*ions.values(), decoy]]))
        self.write('one.tsv', 'spectrum\tpeptide\tcharge\tscore\n0\tPEPT[Phospho]IDEK\t2\t9\n')
        server = self.serve('one.mgf', 'one.tsv', '--fragment-tol', '5ppm')
        server.read_all()
        found = server.ask('fragments')
        names = {(ion['series'], ion['number'], ion['charge'], ion['loss']) for ion in found['fragments']}
        self.assertEqual(names, set(ions))
        self.assertEqual((found['residues'], found['modified']), ('PEPTIDEK', [3]))

    def test_fragments_follow_the_activation(self):
        y4 = sum(RESIDUES[letter] for letter in 'TDEK') + 79.966331 + WATER + PROTON
        c2, c3 = (sum(RESIDUES[letter] for letter in part) + 17.026549 + PROTON for part in ('EI', 'EIP'))
        peaks = [y4, y4 - 97.976896, y4 - 15.010899, c2, c3, c3 - 1.007825]
        self.write('one.mgf', mgf('one', 456.2, [(mz, 100) for mz in sorted(peaks)]))
        self.write('one.tsv', 'spectrum\tpeptide\tcharge\tscore\n0\tEIPT[Phospho]DEK\t2\t9\n')
        run = self.peakline('convert', 'one.mgf', '--to', 'mzXML').stdout
        by_electrons = {'c3', 'c3H', 'z4+H'}
        for method, expected in (('HCD', {'y4', 'y4H₃PO₄'}), ('ETD', by_electrons),
                                 ('ETD+SA', by_electrons | {'y4'})):
            self.write('one.mzXML', run.replace('<precursorMz', f'<precursorMz activationMethod="{method}"'))
            server = self.serve('one.mzXML', 'one.tsv', '--fragment-tol', '5ppm')
            server.read_all()
            self.assertEqual({f'{ion["series"]}{ion["number"]}{ion["loss"]}{"+H" * ("gain" in ion)}'
                              for ion in server.ask('fragments')['fragments']}, expected, method)


if __name__ == '__main__':
    support.main()
