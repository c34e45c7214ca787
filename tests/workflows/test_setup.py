"""Where `./run` takes its packages from, on machines that are made of stand-in programs."""
import re
import shutil
import subprocess

import support

TOOLS = ('awk', 'bash', 'cat', 'chmod', 'date', 'dirname', 'env', 'find', 'flock', 'grep', 'mkdir', 'mv',
         'nproc', 'paste', 'readlink', 'rm', 'tee')
CONDA = '''prefix=$4
[[ ! -e $prefix ]] || { echo "the prefix exists" >&2; exit 1; }
mkdir -p "$prefix/bin"
[[ -z $KILL ]] || kill -KILL $PPID $$
[[ -z $OFFLINE ]] || { echo "no network" >&2; exit 1; }
for tool in cmake ctest; do cat "$HOME/cmake" >"$prefix/bin/$tool"; chmod +x "$prefix/bin/$tool"; done
'''
CMAKE = '''if [[ $1 == -S ]]; then
    echo "$CC $CFLAGS" >"$4/CMakeCache.txt"
elif [[ $1 == --build ]]; then
    echo "echo built by $0" >"$2/peakline"
    chmod +x "$2/peakline"
fi
'''


class Setup(support.Case):
    def setUp(self):
        super().setUp()
        self.clone = self.folder / 'clone'
        shutil.copytree(support.ROOT / 'scripts', self.clone / 'scripts')
        for name in 'run', 'run-tests', 'environment.yml':
            shutil.copy(support.ROOT / name, self.clone)
        script = self.clone / 'scripts/setup.sh'
        script.write_text(script.read_text().replace('/etc/os-release', str(self.folder / 'os-release')))
        (self.folder / 'bin').mkdir()
        for name in TOOLS:
            (self.folder / 'bin' / name).symlink_to(shutil.which(name))
        self.stand_in('cmake', CMAKE)
        self.stand_in('bin/id', 'echo 1000')

    def stand_in(self, name, script=''):
        path = self.write(name, f'#!{shutil.which("bash")}\necho "${{0##*/}} $*" >>"$HOME/calls"\n{script}\n')
        path.chmod(0o755)
        return path

    def debian(self, complete=False, name='debian'):
        self.write('os-release', f'ID={name}\n')
        listing = """awk '{ print "installed", $2 }' clone/scripts/packages.txt"""
        self.stand_in('bin/dpkg-query', listing if complete else listing + ' | grep -v libisal')
        self.stand_in('bin/apt-get')
        self.stand_in('bin/cmake', CMAKE)

    def start(self, script='run', status=0, **variables):
        self.write('calls', '')
        done = subprocess.run([self.clone / script, '--version'], cwd=self.folder, capture_output=True,
                              text=True, stdin=subprocess.DEVNULL,
                              env=dict(PATH=self.folder / 'bin', HOME=self.folder, **variables))
        self.assertEqual(done.returncode != 0, status != 0, done.stderr)
        self.calls = (self.folder / 'calls').read_text()
        return done

    def assert_built_with(self, origin, **variables):
        tools = self.clone / '.conda/env/bin' if origin == 'conda' else self.folder / 'bin'
        self.assertEqual(self.start(**variables).stdout, f'built by {tools}/cmake\n')

    def test_debian_serves_where_nothing_is_missing(self):
        self.debian(complete=True)
        self.stand_in('bin/conda', CONDA)
        self.assert_built_with('debian')
        self.assertNotRegex(self.calls, '(?m)^(apt-get|conda)')

    def test_debian_serves_root_and_users_of_sudo(self):
        self.debian()
        self.stand_in('bin/conda', CONDA)
        for name, script in ('sudo', '[[ $1 == -n ]] || "$@"'), ('id', 'echo 0'):
            self.stand_in(f'bin/{name}', script)
            self.assert_built_with('debian')
            self.assertRegex(self.calls, '(?m)^apt-get install .* libisal-dev$')
            self.assertEqual('sudo' in self.calls, name == 'sudo')

    def test_conda_serves_without_root(self):
        self.debian()
        self.stand_in('bin/sudo', 'exit 1')
        self.stand_in('bin/mamba', CONDA)
        self.assert_built_with('conda')
        self.assertRegex(self.calls, '--override-channels --channel conda-forge .* isa-l')
        self.assertNotIn('apt-get', self.calls)

    def test_conda_serves_root_on_a_relative_of_debian(self):
        self.debian(name='ubuntu')
        self.stand_in('bin/id', 'echo 0')
        self.assert_built_with('debian')
        self.stand_in('bin/micromamba', CONDA)
        self.assert_built_with('conda')

    def test_conda_may_be_a_shell_function(self):
        for variable in 'CONDA_EXE', 'MAMBA_EXE':
            self.assert_built_with('conda', **{variable: self.stand_in('hidden', CONDA)})
            shutil.rmtree(self.clone / '.conda')

    def test_a_variable_chooses_and_the_build_starts_anew(self):
        self.debian(complete=True)
        self.stand_in('bin/conda', CONDA)
        cache = self.clone / 'build/CMakeCache.txt'
        self.assert_built_with('debian')
        self.assert_built_with('conda', PEAKLINE_PACKAGES='conda', CC='icc', CFLAGS='-I/opt')
        self.assertEqual(cache.read_text().split(), [f'{self.clone}/.conda/env/bin/gcc'])
        self.assert_built_with('debian', PEAKLINE_PACKAGES='debian')
        self.assertEqual(cache.read_text().split(), [])
        self.assertIn("'pip'", self.start(status=1, PEAKLINE_PACKAGES='pip').stderr)

    def test_later_runs_only_build(self):
        conda = self.stand_in('bin/conda', CONDA)
        self.start()
        self.assertNotIn('cmocka', self.calls)
        self.start('run-tests')
        self.assertIn('cmocka', self.calls)
        conda.unlink()
        self.assert_built_with('conda')
        self.assertRegex(self.calls, r'\Acmake --build .*\n\Z')

    def test_a_failed_or_killed_creation_is_forgotten(self):
        self.stand_in('bin/conda', CONDA)
        self.assertIn('no network', self.start(status=1, OFFLINE='1').stderr)
        self.start(status=1, KILL='1')
        self.assert_built_with('conda')
        for mishap in 'OFFLINE', 'KILL':
            self.start('run-tests', status=1, **{mishap: '1'})
            self.assert_built_with('conda', OFFLINE='1')

    def test_a_moved_clone_gets_a_new_environment(self):
        self.stand_in('bin/conda', CONDA)
        self.start()
        self.clone = self.clone.rename(self.folder / 'moved')
        self.assert_built_with('conda')
        self.assertIn('conda create', self.calls)
        self.clone = self.clone.rename(self.folder / 'my clone')
        self.assertIn('spaces', self.start(status=1).stderr)

    def test_with_neither_the_message_says_what_to_install(self):
        self.assertRegex(self.start(status=1).stderr, '(?s)micromamba.*isa-l')
        self.stand_in('bin/cmake', CMAKE)
        self.assert_built_with('system')
        self.debian()
        self.assertRegex(self.start(status=1).stderr, '(?s)apt-get install libisal-dev.*micromamba')

    def test_the_recipe_agrees_with_the_environment(self):
        recipe = (support.ROOT / 'packaging/conda/recipe.yaml').read_text().replace(' >=', '>=')
        needed = (support.ROOT / 'environment.yml').read_text().split('- binutils')[1].split('#')[0]
        for package in re.findall(r'- (\S+)', needed):
            self.assertIn(f'- {package}\n', recipe)
        self.assertIn(f'version: {self.peakline("--version").stdout.split()[1]}\n', recipe)


support.main(programs=TOOLS)
