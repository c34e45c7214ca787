"""The Mascot adapter, against a mock server on the loopback interface."""
import email
import http.server
import threading
import urllib.parse

import support
from support import tandem

PEPTIDES = ['AMDCFTEVLNPR', 'STAYEDLNQWGHK']


def export(search, peptides):
    entries = ''.join(
        f'<peptide query="{query}"><pep_exp_mz>700</pep_exp_mz><pep_exp_z>2</pep_exp_z>'
        f'<pep_score>{score}</pep_score><pep_ident>30</pep_ident><pep_expect>{10 ** (2 - score / 10)}'
        f'</pep_expect><pep_seq>{sequence}</pep_seq><pep_var_mod>{mods}</pep_var_mod>'
        f'<pep_var_mod_pos>{places}</pep_var_mod_pos><pep_scan_title>index={title}</pep_scan_title></peptide>'
        for query, title, sequence, mods, places, score in peptides)
    return (f'<?xml version="1.0"?><mascot_search_results><header><SEARCH>{search}</SEARCH></header>'
            '<search_parameters><MODS>Carbamidomethyl (C)</MODS><IT_MODS>Oxidation (M)</IT_MODS>'
            '</search_parameters><hits><hit><protein accession="P1"><prot_score>88</prot_score>'
            f'{entries}</protein></hit></hits></mascot_search_results>')


class Mock(http.server.BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def answer(self, text, status=200, headers=()):
        self.send_response(status)
        for header in (('Content-Length', len(text)), *headers):
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(text.encode())

    def do_POST(self):
        body = self.rfile.read(int(self.headers['Content-Length']))
        form = {}
        for part in email.message_from_bytes(
                f'Content-Type: {self.headers["Content-Type"]}\r\n\r\n'.encode() + body).get_payload():
            name = part.get_param('name', header='Content-Disposition')
            form.setdefault(name, []).append(part.get_payload())
        if self.path == '/mascot/cgi/login.pl':
            if form['password'] != ['open sesame']:
                return self.answer('<p>Error: You have entered an invalid password</p>')
            return self.answer('Logged in successfuly', headers=[('Set-Cookie', 'MASCOT_SESSION=7; path=/')])
        if self.server.relay and 'relayed' not in self.path:
            return self.answer('', self.server.relay, [('Location', 'nph-mascot.exe?relayed')])
        self.server.form, self.server.cookie = form, self.headers['Cookie']
        database = form['DB'][0]
        if database == 'slow':
            self.server.finished.wait(10)
        elif database == 'down':
            self.answer('', 503)
        elif database == 'moved':
            self.answer('', 302, [('Location', '/elsewhere')])
        elif database == 'missing':
            self.answer('<html><body>Sorry<br>\nThe database is <b>not available</b> [M00048]</body>')
        else:
            self.answer('<A HREF="../cgi/master_results.pl?file=../data/20200101/F1.dat">Report</A>')

    def do_GET(self):
        address = urllib.parse.urlsplit(self.path)
        self.server.pages.append(address.path)
        query = dict(urllib.parse.parse_qsl(address.query))
        assert query['file'].endswith('/F1.dat')
        if address.path == '/mascot/cgi/export_dat_2.pl' and 'ready' not in query:
            self.answer('', self.server.redirect, [('Location', f'{self.server.cache}?{address.query}')])
        elif address.path == '/mascot/cgi/cache_families.pl':
            link = f'{self.server.link}?{address.query}&ready=1'.replace('&', '&amp;')
            self.answer(f'<p>Finished after 1 s. <a id="continuation-link" href="{link}">Continue</a>')
        elif address.path == '/mascot/cgi/resume.pl':
            self.answer('', 303, [('Location', f'export_dat_2.pl?{address.query}')])
        elif self.server.form['SEARCH'] == ['PMF']:
            self.answer(export('PMF', [(3, 0, 'AMDMK', '2 Oxidation (M)', '', 0)]))
        elif query['_show_decoy_report'] == '1':
            self.answer(export('MIS', [(1, 1, 'SHGWQNLDEYATK', '', '', 25),
                                       (2, 0, 'APNLVETFCDMR', '', '', 9)]))
        else:
            self.answer(export('MIS', [(1, 1, PEPTIDES[1], '', '', 12),
                                       (2, 0, PEPTIDES[0], 'Oxidation (M)', '0.010000000000.0', 70)]))


class Mascot(support.Case):
    def start_server(self):
        server = http.server.ThreadingHTTPServer(('127.0.0.1', 0), Mock)
        server.finished, server.pages = threading.Event(), []
        server.relay, server.redirect, server.cache, server.link = 0, 303, 'cache_families.pl', 'resume.pl'
        server.address = f'http://127.0.0.1:{server.server_port}'
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        for step in (server.server_close, server.shutdown, server.finished.set):
            self.addCleanup(step)
        return server

    def setUp(self):
        super().setUp()
        self.server = self.start_server()
        self.write('run.mgf', ''.join(map(tandem.mgf, PEPTIDES)))
        self.command = ('search', '--engine', 'mascot', '--mascot-url', f'{self.server.address}/mascot/',
                        '--mascot-database')

    def peakline(self, *arguments, **options):
        return super().peakline(*arguments, env={'no_proxy': '*'}, **options)

    def test_a_tandem_search_with_login(self):
        self.write('secret', 'open sesame\r\n')
        rows = self.rows(*self.command, 'SwissProt', 'run.mgf', '--mascot-user', 'lab',
                         '--mascot-password-file', 'secret', '--variable-mods', 'Oxidation (M), Phospho')
        self.assertEqual([(row['spectrum'], row['peptide'], row['proteins'], row['decoy']) for row in rows],
                         [('0', 'AM[Oxidation]DC[Carbamidomethyl]FTEVLNPR', 'P1', '0'),
                          ('1', 'SHGWQNLDEYATK', 'DECOY_P1', '1')])
        form = self.server.form
        self.assertEqual(self.server.cookie, 'MASCOT_SESSION=7')
        self.assertEqual([form[key][0] for key in ('SEARCH', 'CLE', 'TOL', 'TOLU', 'ITOL', 'ITOLU', 'DECOY')],
                         ['MIS', 'Trypsin', '50', 'ppm', '50', 'ppm', '1'])
        self.assertEqual(form['IT_MODS'], ['Oxidation (M)', 'Phospho (ST)', 'Phospho (Y)'])
        self.assertEqual(form['FILE'][0].count('BEGIN IONS'), 2)

    def test_a_fingerprint_search(self):
        self.write('list.tsv', 'mz\tintensity\n842.5\t10\n1045.5\t20\n1296.75\t30\n2211.125\t40\n')
        rows = self.rows(*self.command, 'SwissProt', 'list.tsv', '--mascot-fingerprint')
        self.assertEqual([(row['spectrum'], row['peptide'], row['score']) for row in rows],
                         [('0', 'AM[Oxidation]DM[Oxidation]K', '88')])
        self.assertEqual(self.server.form['FILE'], ['842.5 10\n1045.5 20\n1296.75 30\n2211.125 40\n'])

    def test_a_password_in_the_address_is_in_no_message(self):
        address = self.server.address.replace('//', '//lab:sesame@') + '/mascot'
        for url, database, status in ((address, 'down', 1), (address, 'moved', 1), (address, 'missing', 1),
                                      (address.removeprefix('http://'), 'x', 2)):
            done = self.peakline('search', 'run.mgf', '--engine', 'mascot', '--mascot-url', url,
                                 '--mascot-database', database, status=status)
            self.assertNotIn('sesame', done.stderr)

    def test_failures_are_named(self):
        self.write('secret', 'guess\n')
        for options, saying in ((['down'], ['nph-mascot.exe', '503']), (['moved'], ['redirects']),
                                (['missing'], ["'The database is not available [M00048]'"]),
                                (['slow', '--mascot-timeout', 1], ['timed out']),
                                (['x', '--mascot-user', 'lab', '--mascot-password-file', 'secret'],
                                 ['login was refused', 'invalid password'])):
            self.assert_fails(*self.command, *options, 'run.mgf', '-o', 'out.tsv', saying=saying)

    def test_redirections_and_links_under_the_address_are_followed(self):
        server = self.server
        for server.relay, server.redirect, folder in (
                (0, 303, ''), (307, 301, '../cgi/'), (308, 302, '/mascot/cgi/'), (0, 307, './'),
                (0, 308, f'{server.address}/mascot/cgi/')):
            server.cache, server.link, server.pages = f'{folder}cache_families.pl', f'{folder}resume.pl', []
            self.assertEqual(len(self.rows(*self.command, 'SwissProt', 'run.mgf')), 2)
            self.assertEqual([page.removeprefix('/mascot/cgi/') for page in server.pages],
                             ['export_dat_2.pl', 'cache_families.pl', 'resume.pl', 'export_dat_2.pl'] * 2)

    def test_nothing_leads_away_from_the_address(self):
        other, search = self.start_server(), (*self.command, 'SwissProt', 'run.mgf')
        self.server.link = f'{other.address}/mascot/cgi/resume.pl'
        self.assertEqual(len(self.rows(*search)), 2)
        for self.server.cache in (f'{other.address}/mascot/cgi/a.pl', f'{other.address[5:]}/mascot/cgi/a.pl',
                                  f'https{self.server.address[4:]}/mascot/cgi/a.pl', '/mascot2/cgi/a.pl',
                                  '../../a.pl', '%2e%2e/%2E%2E/a.pl'):
            self.server.pages = []
            self.assert_fails(*search, saying=['redirects', 'not under --mascot-url'])
            self.assertEqual(self.server.pages, ['/mascot/cgi/export_dat_2.pl'])
        self.assertEqual(other.pages, [])
        self.server.cache = 'export_dat_2.pl'
        self.assert_fails(*search, saying=['redirects more than 50 times'])

    def test_part_of_a_group_of_sites(self):
        search = (*self.command, 'SwissProt', 'run.mgf')
        done = self.peakline(*search, '--variable-mods', 'Oxidation (MW), HexNAc (S), HexNAc (NT)')
        self.assertEqual(self.server.form['IT_MODS'],
                         ['Oxidation (M)', 'Oxidation (HW)', 'HexNAc (ST)', 'HexNAc (N)'])
        self.assertIn("warning: Mascot searches 'Oxidation' on H too", done.stderr)
        self.assertNotIn('HexNAc', done.stderr)
        self.assert_fails(*search, '--fixed-mods', 'Methyl (D)', saying=["'Methyl' on D without E"], status=2)

    def test_there_is_no_default_server(self):
        command = ('search', 'run.mgf', '--engine', 'mascot', '--mascot-database', 'SwissProt')
        self.assert_fails(*command, saying=['--mascot-url'], status=2)
        self.peakline(*command, '--mascot-query', 'query.mgf')
        self.assertIn('\nMODS=Carbamidomethyl (C)\n', (self.folder / 'query.mgf').read_text())
        self.assertEqual(self.rows('convert', 'query.mgf')[-1]['spectrum'], '1')


support.main()
