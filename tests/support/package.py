"""What the tests of the Python package share. It comes from PYTHONPATH, or else from its installation."""
import os
import sys
import warnings

import support

if os.environ.get('PEAKLINE_SANITIZED'):
    print('skipped: needs a build without sanitizers')
    sys.exit(support.SKIPPED)

import peakline  # noqa: E402


class Case(support.Case):
    def setUp(self):
        super().setUp()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter('error', peakline.PeaklineWarning)

    def text_of(self, table):
        table.write('table.tsv')
        return (self.folder / 'table.tsv').read_text()

    def assert_as_program(self, table, *command):
        self.assertGreater(len(table), 0)
        self.assertEqual(self.text_of(table), self.peakline(*command).stdout)
