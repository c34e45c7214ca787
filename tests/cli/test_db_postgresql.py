"""The database on a PostgreSQL server of the test's own, in a temporary folder, on loopback only."""
import glob
import os
import shutil
import socket
import subprocess
import tempfile
import unittest
from pathlib import Path

import support
from support import database

PASSWORD = 's3cret'
INITDB = shutil.which('initdb') or max(glob.glob('/usr/lib/postgresql/*/bin/initdb'), default='initdb')
PROGRAMS = Path(INITDB).resolve().parent
# The server refuses to run as root.
OWNER = {'user': 'nobody', 'extra_groups': []} if os.geteuid() == 0 else {}


def start_server():
    folder = tempfile.mkdtemp()
    unittest.addModuleCleanup(shutil.rmtree, folder)
    Path(folder, 'password').write_text(PASSWORD)
    if OWNER:
        for path in folder, f'{folder}/password':
            shutil.chown(path, OWNER['user'])

    def run(program, *arguments):
        subprocess.run([PROGRAMS / program, '-D', 'data', *arguments], cwd=folder, check=True,
                       stdout=subprocess.DEVNULL, **OWNER)

    run('initdb', '-U', 'lab', '-A', 'password', '--pwfile=password', '-E', 'UTF8', '--locale=C', '--no-sync')
    with socket.socket() as probe:
        probe.bind(('127.0.0.1', 0))
        port = probe.getsockname()[1]
    run('pg_ctl', 'start', '-w', '-l', 'log', '-o', f"-F -p {port} -h 127.0.0.1 -k ''")
    unittest.addModuleCleanup(run, 'pg_ctl', 'stop', '-m', 'immediate')
    return f'127.0.0.1:{port}/postgres'


class PostgreSQL(database.Checks, support.Case):
    @classmethod
    def setUpClass(cls):
        cls.server = start_server()
        cls.address = f'postgresql://lab:{PASSWORD}@{cls.server}'

    def setUp(self):
        super().setUp()
        self.execute('DROP SCHEMA public CASCADE; CREATE SCHEMA public')

    def execute(self, statement):
        return self.run_program(PROGRAMS / 'psql', '-XqAtc', statement, self.address).stdout.strip()

    def test_passwords_reach_no_record(self):
        self.write('in.txt', '1 2\n')
        cases = {self.address: 0, f'postgres://lab@{self.server}?password={PASSWORD}': 0,
                 f'postgresql://lab:{PASSWORD}x@{self.server}': 1,
                 f'postgresql://lab:%{PASSWORD}@{self.server}': 2,
                 f'postgresql://lab:{PASSWORD}/@{self.server}': 2,
                 f'postgresql://lab:a@{PASSWORD}@{self.server}': 2,
                 f'user=lab password={PASSWORD}': 2}
        self.db('import', 'in.txt')
        for address, status in cases.items():
            done = self.peakline('db', 'export', '--db', address, '--to', 'mzML', '--log', 'log',
                                 status=status)
            self.assertNotIn(PASSWORD, done.stdout + done.stderr + (self.folder / 'log').read_text())
        self.assertIn(f'postgresql://lab@{self.server}', (self.folder / 'log').read_text())


if __name__ == '__main__':
    support.main(programs=[INITDB])
