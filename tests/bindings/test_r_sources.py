"""What the R package's sources repeat of the rest of the project. Nothing is built."""
import os
import re
import shutil

import support

PACKAGE = support.ROOT / 'bindings/r'
CMAKE = (support.ROOT / 'CMakeLists.txt').read_text()


class Sources(support.Case):
    def test_the_version_is_the_library_s(self):
        self.assertEqual(re.findall(r'^Version: (.*)', (PACKAGE / 'DESCRIPTION').read_text(), re.M),
                         re.findall(r'project\(peakline VERSION (\S+)', CMAKE))

    def test_each_missing_library_is_named_as_debian_names_it(self):
        (self.folder / 'src').mkdir()
        (self.folder / 'src/library').symlink_to(PACKAGE / 'src/library')
        shutil.copy(PACKAGE / 'cleanup', self.folder)
        finds_nothing = self.write('pkg-config', '#!/bin/sh\nexit 1\n')
        finds_nothing.chmod(0o755)
        env = {'PKG_CONFIG': str(finds_nothing), 'PATH': f'{self.folder}:{os.environ["PATH"]}'}
        message = self.run_program(shutil.copy(PACKAGE / 'configure', self.folder), status=1, env=env).stderr
        named = message.partition('apt-get install')[2].split()
        known = re.findall(r'^build (\S+)', (support.ROOT / 'scripts/packages.txt').read_text(), re.M)
        self.assertLessEqual(set(named), set(known))
        found = (support.ROOT / 'packaging/dependencies.cmake').read_text()
        needed = re.findall(r'\w+>=|^find_loaded_library', found, re.M)
        self.assertEqual(len({*named, 'libsvm-dev'}), len(needed))


support.main(programs=['R'])
