"""Libraries that are loaded on demand, with stand-ins that are too old."""
import re

import support


class Loader(support.Case):
    def setUp(self):
        super().setUp()
        self.write('in.txt', '100 2\n')

    def failure_with(self, library, source, *arguments):
        self.write('old.c', source)
        self.run_program('cc', '-shared', '-fPIC', f'-Wl,-soname,{library}', 'old.c', '-o', 'old.so')
        # What is loaded already wins over any folder that the program names.
        return self.peakline(*arguments, status=1, env={'LD_PRELOAD': './old.so'}).stderr

    def test_an_old_sqlite_is_refused_before_a_file_is_made(self):
        names = set(re.findall(r'X\((sqlite3_\w+)', (support.ROOT / 'src/io/db/sqlite.c').read_text()))
        for version in '3.34.1', '3.9.2':
            source = ''.join(f'const char *{name}(void) {{ return "{version}"; }}' for name in names)
            message = self.failure_with('libsqlite3.so.0', source, 'db', 'import', 'in.txt', '--db', 'a.db')
            self.assertIn(f'version {version}; install version 3.35 or later', message)
            self.assertFalse((self.folder / 'a.db').exists())

    def test_a_missing_function_names_the_packages(self):
        message = self.failure_with('libcairo.so.2', 'int nothing;', 'plot', 'in.txt', '-o', 'a.png')
        self.assertRegex(message, 'no function cairo_.* 1.16 .* libcairo2 on Debian, or cairo from conda')


support.main(programs=['cc'], unsanitized=True)
