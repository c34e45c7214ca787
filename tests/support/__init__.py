"""What the tests of the program share: running it in a scratch folder, reading tables, skipping."""
import csv
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PEAKLINE = Path(os.environ.get('PEAKLINE', ROOT / 'build' / 'peakline'))
SHARED = Path(os.environ.get('PEAKLINE_SHARED', ROOT.parent / 'shared'))
DATA = SHARED / 'data'
SKIPPED = 77


def table(text):
    return list(csv.DictReader(io.StringIO(text), delimiter='\t'))


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def run_program(self, *command, status=0, env=None, text=True, **options):
        if 'input' not in options:
            options.setdefault('stdin', subprocess.DEVNULL)
        done = subprocess.run([str(word) for word in command], cwd=self.folder, capture_output=True,
                              text=text, env={**os.environ, **(env or {})}, **options)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def peakline(self, *arguments, **options):
        return self.run_program(PEAKLINE, *arguments, **options)

    def rows(self, *arguments, **options):
        return table(self.peakline(*arguments, **options).stdout)

    def assert_fails(self, *arguments, saying, status=1):
        """One line that holds every string of `saying`, and no file left behind."""
        before = set(self.folder.iterdir())
        message = self.peakline(*arguments, status=status).stderr
        self.assertEqual(len(message.splitlines()), 1, message)
        for part in saying:
            self.assertIn(part, message)
        self.assertEqual(set(self.folder.iterdir()), before)

    def score(self, scorer, *arguments):
        """The figures from one of the shared scorers."""
        return json.loads(self.run_program(sys.executable, SHARED / 'tools' / scorer, *arguments).stdout)


def main(shared=False, programs=(), unsanitized=False):
    """Runs the tests of a file. The file is skipped as a whole if what it needs is not here."""
    missing = [name for name in programs if not shutil.which(name)]
    if shared and not DATA.is_dir():
        missing.append(str(DATA))
    if unsanitized and os.environ.get('PEAKLINE_SANITIZED'):
        missing.append('a build without sanitizers')
    if missing:
        print('skipped: needs', ', '.join(missing))
        sys.exit(SKIPPED)
    unittest.main()
