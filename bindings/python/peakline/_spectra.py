"""Reading and writing files of spectra."""
import ctypes
import operator
import os
import threading
from collections.abc import Iterable, Iterator

from ._foreign import as_spectrum
from ._library import Handle, encode, functions, pk_scan
from ._messages import call, warn
from ._results import File, FilePath
from ._spectrum import Spectrum, hand_over, spectrum_of


def open_reader(path: FilePath) -> Handle:
    reader = Handle(functions.pk_reader_close)
    call(functions.pk_reader_open, encode(path), reader._as_parameter_)
    return reader


def scans_of(reader: Handle) -> Iterator[pk_scan]:
    """Each lasts until the next."""
    scan = ctypes.POINTER(pk_scan)()
    while call(functions.pk_reader_next, reader, scan):
        yield scan.contents


def read(path: FilePath, ms_level: int | None = None) -> Iterator[Spectrum]:
    """The mass spectra of a file in any format, one after another; or those of one level."""
    def spectra(reader: Handle) -> Iterator[Spectrum]:
        try:
            for scan in scans_of(reader):
                if scan.ms_level and ms_level in (None, scan.ms_level):
                    yield spectrum_of(scan)
        finally:
            warn(functions.pk_reader_warning(reader))
            reader.close()
    return spectra(open_reader(path))


def write(path: FilePath, spectra: Iterable[object]) -> None:
    """In the format that the extension names. The file appears whole or not at all."""
    writer = Handle(functions.pk_writer_free)
    call(functions.pk_writer_open, encode(path), None, writer._as_parameter_)
    try:
        for given in spectra:
            if (spectrum := as_spectrum(given)) is None:
                raise TypeError(f'a {type(given).__name__} is no spectrum')
            hand_over(spectrum, functions.pk_writer_add, writer)
        call(functions.pk_writer_finish, writer)
        warn(functions.pk_writer_warning(writer))
    finally:
        writer.close()


class Spectra(File):
    """A file of spectra, to iterate, or to index by position or by native id."""

    def __init__(self, path: FilePath, job: Handle | None = None) -> None:
        super().__init__(path, job)
        self._own = threading.local()

    def _open(self) -> Handle:
        """A reader has a place in its file, so no two threads may share it, nor a process and its fork."""
        if getattr(self._own, 'process', None) != os.getpid():
            self._own.reader, self._own.process = open_reader(self), os.getpid()
        reader: Handle = self._own.reader
        return reader

    def __iter__(self) -> Iterator[Spectrum]:
        yield from read(self)

    def __len__(self) -> int:
        count = ctypes.c_size_t()
        call(functions.pk_reader_count, self._open(), count)
        return count.value

    def __getitem__(self, key: int | str) -> Spectrum:
        reader = self._open()
        if isinstance(key, str):
            if not call(functions.pk_reader_seek_id, reader, encode(key)):
                raise KeyError(f'{self.path}: no spectrum has the id {key!r}')
        elif not -len(self) <= operator.index(key) < len(self):
            raise IndexError(f'{self.path}: there is no spectrum {key} among {len(self)}')
        else:
            call(functions.pk_reader_seek, reader, operator.index(key) % len(self))
        spectrum = spectrum_of(next(scans_of(reader)))
        warn(functions.pk_reader_warning(reader))
        return spectrum
