"""What a stage gives."""
import atexit
import ctypes
import html
import os
import shutil
import weakref
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING

from ._library import Handle, encode, functions
from ._messages import call, respell

if TYPE_CHECKING:
    from ._table import Table

FilePath = str | os.PathLike[str]


class Result:
    """The further tables of a stage are in `tables`, and are attributes too, such as `proteins`."""
    tables: Mapping[str, 'Table'] = MappingProxyType({})
    _notes = b''

    @property
    def notes(self) -> list[str]:
        """What the stage has found, as in the program's closing lines."""
        return respell(self._notes).splitlines()

    def __getattr__(self, name: str) -> 'Table':
        if name not in self.tables:
            raise AttributeError(f'{type(self).__name__} has no attribute or table {name!r}')
        return self.tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        return f'Result({self.notes})'


# Python need not free what is left when it exits, and the jobs' files would stay.
JOBS_WITH_FILES: 'weakref.WeakSet[Handle]' = weakref.WeakSet()


@atexit.register
def delete_temporary_files() -> None:
    for job in list(JOBS_WITH_FILES):
        job.close()


def temporary_path(job: Handle, name: str) -> str:
    path = ctypes.c_char_p()
    call(functions.pk_job_temporary_path, job, encode(name), path)
    JOBS_WITH_FILES.add(job)
    return os.fsdecode(path.value or b'')


def restore_file(kind: type['File'], name: str, contents: dict[Path, bytes]) -> 'File':
    job = Handle(functions.pk_job_free)
    call(functions.pk_job_new, None, job._as_parameter_)
    file = kind(temporary_path(job, name), job)
    for part, content in contents.items():
        (file.path.parent / part).parent.mkdir(parents=True, exist_ok=True)
        (file.path.parent / part).write_bytes(content)
    return file


class File(Result):
    """A file or a folder, which serves wherever a path does. Unless you have named it, it is deleted with
    this object."""

    def __init__(self, path: FilePath, job: Handle | None = None) -> None:
        self.path, self._job = Path(path), job
        if job:
            JOBS_WITH_FILES.add(job)

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f'{type(self).__name__}({str(self.path)!r})'

    def __reduce__(self) -> tuple[object, ...]:
        """A temporary file travels with its content, since it may be gone when another process gets it."""
        state = {'tables': dict(self.tables), '_notes': self._notes}
        if not self._job:
            return type(self), (self.path,), state
        # An imzML file has a second one beside it.
        contents = {part.relative_to(self.path.parent): part.read_bytes()
                    for part in self.path.parent.rglob('*') if part.is_file()}
        return restore_file, (type(self), self.path.name, contents), state

    def save(self, path: FilePath) -> None:
        """Copies it. For another format, give the stage `output` or `to`."""
        if self.path.is_dir():
            shutil.copytree(self.path, path, dirs_exist_ok=True)
        elif Path(path).suffix.lower() in ('', self.path.suffix.lower()):
            shutil.copyfile(self.path, path)
        else:
            raise ValueError(f'{path}: this is a {self.path.suffix} file; give the stage an `output`')


class Figure(File):
    """A notebook shows it."""

    def _repr_svg_(self) -> str | None:
        return self.path.read_text('utf-8') if self.path.suffix.lower() == '.svg' else None

    def _repr_png_(self) -> bytes | None:
        return self.path.read_bytes() if self.path.suffix.lower() == '.png' else None


class Report(File):
    """A notebook shows it, in a frame of its own."""

    def _repr_html_(self) -> str:
        page = html.escape(self.path.read_text('utf-8'))
        return f'<iframe sandbox srcdoc="{page}" style="width: 100%; height: 40em; border: 0"></iframe>'
