"""Packs the Python package that CMake builds, with the library and the program."""
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import setuptools  # type: ignore
from setuptools.command.build_py import build_py  # type: ignore
from setuptools.command.install_scripts import install_scripts  # type: ignore

ROOT = Path(__file__).resolve().parent
BUILD = 'build-python'
NATIVE = ROOT / BUILD / 'cmake'


def enter_conda_environment() -> list[str]:
    """CMake's options for the environment of this Python, active or not, if that holds our libraries."""
    prefix = Path(sys.base_prefix)
    if not any(prefix.glob('conda-meta/isa-l-*')):
        return []
    os.environ['PATH'] = f'{prefix}/bin:{os.environ["PATH"]}'
    os.environ['CONDA_PREFIX'] = str(prefix)
    return [f'-DCMAKE_PREFIX_PATH={prefix}', *os.environ.get('CMAKE_ARGS', '').split()]


def build_native() -> None:
    configure = ['cmake', '-S', str(ROOT), '-B', str(NATIVE), f'-DPEAKLINE_PYTHON={sys.executable}',
                 '-DCMAKE_EXE_LINKER_FLAGS_RELEASE=-s', '-DCMAKE_SHARED_LINKER_FLAGS_RELEASE=-s',
                 *enter_conda_environment()]
    # What CMake found for another environment must not be kept.
    cache = NATIVE / 'CMakeCache.txt'
    if cache.exists() and f'={sys.executable}\n' not in cache.read_text():
        shutil.rmtree(NATIVE)
    if shutil.which('ninja'):
        os.environ.setdefault('CMAKE_GENERATOR', 'Ninja')
    if not shutil.which('cmake') or subprocess.run(configure).returncode:
        shutil.rmtree(NATIVE, ignore_errors=True)
        sys.exit('The build needs the packages that docs/install.md names. For conda, environment.yml lists '
                 'them; on Debian, `./run --version` installs them.')
    subprocess.run(['cmake', '--build', NATIVE, '--target', 'python_package', '--parallel',
                    str(len(os.sched_getaffinity(0)))], check=True)


class BuildPackage(build_py):  # type: ignore
    def run(self) -> None:
        if self.editable_mode:
            sys.exit('The package is built, so it cannot be installed in place; see docs/python.md.')
        build_native()
        shutil.rmtree(Path(self.build_lib, 'peakline'), ignore_errors=True)
        shutil.copytree(NATIVE / 'bindings/python/peakline', Path(self.build_lib, 'peakline'))


class InstallProgram(install_scripts):  # type: ignore
    """As it is: through a script in Python it would start ten times as slowly."""

    def run(self) -> None:
        self.mkpath(self.install_dir)
        self.outfiles = [shutil.copy(NATIVE / 'peakline', self.install_dir)]


setuptools.setup(
    version=re.findall(r'project\(peakline VERSION (\S+)', (ROOT / 'CMakeLists.txt').read_text())[0],
    packages=['peakline'], package_dir={'': 'bindings/python'},
    options={'build': {'build_base': BUILD}, 'bdist_wheel': {'plat_name': sysconfig.get_platform()}},
    cmdclass={'build_py': BuildPackage, 'install_scripts': InstallProgram})
