import contextlib
import sqlite3

import support
from support import database


class SQLite(database.Checks, support.Case):
    address = 'lab.sqlite'

    def execute(self, statement):
        with contextlib.closing(sqlite3.connect(self.folder / self.address,
                                                isolation_level=None)) as connection:
            return ''.join(str(row[0]) for row in connection.execute(statement))

    def test_what_is_no_database(self):
        self.assert_fails('db', 'list', '--db', 'missing.sqlite', saying=['missing.sqlite', 'No such file'])
        self.assert_fails('db', 'import', 'missing.mzML', '--db', self.address, saying=['missing.mzML'])
        notes = self.write('notes.txt', '1 2\n' * 100)
        self.assert_fails('db', 'import', notes, '--db', notes, saying=['not an SQLite database'])
        self.assertEqual(notes.read_text(), '1 2\n' * 100)
        self.assert_fails('db', 'export', '--db', notes, '-o', notes, saying=['replace an input'], status=2)

    def test_a_database_out_of_reach_ends_a_batch(self):
        self.write('in.txt', '1 2\n')
        self.write('other.txt', '3 4\n')
        self.assert_fails('db', 'import', 'in.txt', 'other.txt', '--db', 'no/lab.db', saying=['no/lab.db'])

    def test_options_of_another_action_are_refused_unless_an_ini_file_has_them(self):
        self.write('in.txt', '1 2\n')
        self.write('all.ini', '[db]\nrt = 1:2\nname = one\noutput = out.tsv\n')
        self.db('import', 'in.txt', '--ini', 'all.ini')
        self.assertEqual(self.entries(), [('one', 'run', '1')])
        for words in 'import in.txt --rt 1:2', 'import in.txt --to mgf', 'list --name a', 'export 1 --name b':
            self.assert_fails('db', *words.split(), '--db', self.address, '--ini', 'all.ini', status=2,
                              saying=[f'{words.split()[-2]} has no meaning'])


if __name__ == '__main__':
    support.main()
