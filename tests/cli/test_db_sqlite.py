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


if __name__ == '__main__':
    support.main()
