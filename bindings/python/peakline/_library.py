"""The C library, as include/peakline declares it. ctypes releases the interpreter lock for each call."""
import ctypes
import enum
import itertools
import os
from collections.abc import Iterator
from ctypes import (POINTER, Structure, c_bool, c_char, c_char_p, c_double, c_float, c_int, c_size_t,
                    c_uint64, c_void_p)
from typing import Any

Status = enum.IntEnum('Status', 'OK END ARGUMENT DATA IO MEMORY CANCELLED SOME_FAILED', start=0)
ParamType = enum.IntEnum('ParamType', 'FLAG INTEGER REAL CHOICE RANGE INTEGER_RANGE TOLERANCE TEXT '
                                      'INPUT_FILE OUTPUT_FILE INPUT_FILES', start=0)
NOTES, WARNINGS, FAILED_INPUTS = range(3)
TEXTS, INTEGERS, IDS, REALS = range(4)


class pk_error(Structure):
    _fields_ = [('status', c_int), ('message', c_char * 1024)]


class pk_param(Structure):
    _fields_ = [('name', c_char_p), ('type', c_int), ('letter', c_char), ('is_shared', c_bool),
                ('is_table', c_bool), ('offset', c_size_t), ('fallback', c_char_p), ('min', c_double),
                ('max', c_double), ('choices', c_char_p), ('unit', c_char_p), ('help', c_char_p),
                ('is_list', c_bool), ('is_local', c_bool), ('reserved', c_uint64)]


class pk_results_column(Structure):
    _fields_ = [('name', c_char_p), ('type', c_int), ('reals', c_void_p)]


class pk_pixel(Structure):
    _fields_ = [('dimensions', c_int), ('x', c_int), ('y', c_int), ('z', c_int)]


class pk_mobility(Structure):
    _fields_ = [('kind', c_int), ('value', c_double)]


class pk_spectrum_input(Structure):
    _fields_ = [('mz', c_void_p), ('intensity', c_void_p), ('charges', c_void_p), ('count', c_size_t),
                ('id', c_char_p), ('ms_level', c_int), ('time', c_double), ('polarity', c_int),
                ('representation', c_int), ('precursor_mz', c_double), ('precursor_charge', c_int),
                ('pixel', pk_pixel), ('mobility', pk_mobility), ('activation', c_char_p),
                ('isolation_low', c_float), ('isolation_high', c_float), ('mobilities', c_void_p),
                ('reserved', c_uint64)]


class pk_scan(Structure):
    _fields_ = [('index', c_size_t), ('id', c_char_p), ('ms_level', c_int), ('time', c_double),
                ('polarity', c_int), ('representation', c_int), ('precursor_mz', c_double),
                ('precursor_charge', c_int), ('count', c_size_t), ('mz', c_void_p), ('intensity', c_void_p),
                ('pixel', pk_pixel), ('mobility', pk_mobility), ('point_mobility', c_int),
                ('mobilities', c_void_p), ('activation', c_char_p), ('isolation_low', c_float),
                ('isolation_high', c_float)]


HANDLE, NEW_HANDLE, TEXT, ERROR = c_void_p, POINTER(c_void_p), c_char_p, POINTER(pk_error)

# The result, and then the arguments.
PROTOTYPES: dict[str, tuple[Any, ...]] = {
    'pk_version': (TEXT,),
    'pk_stage_at': (HANDLE, c_size_t),
    'pk_stage_named': (HANDLE, TEXT),
    'pk_stage_name': (TEXT, HANDLE),
    'pk_stage_summary': (TEXT, HANDLE),
    'pk_stage_result_format': (TEXT, HANDLE),
    'pk_stage_param': (POINTER(pk_param), HANDLE, c_size_t),
    'pk_job_new': (c_int, HANDLE, NEW_HANDLE, ERROR),
    'pk_job_free': (None, HANDLE),
    'pk_job_keep_result': (None, HANDLE),
    'pk_job_add_input': (c_int, HANDLE, TEXT, ERROR),
    'pk_job_add_spectrum': (c_int, HANDLE, POINTER(pk_spectrum_input), ERROR),
    'pk_job_temporary_path': (c_int, HANDLE, TEXT, POINTER(TEXT), ERROR),
    'pk_job_set': (c_int, HANDLE, TEXT, TEXT, ERROR),
    'pk_job_keep': (c_int, HANDLE, TEXT, ERROR),
    'pk_job_follow': (None, HANDLE, HANDLE),
    'pk_job_run': (c_int, HANDLE, ERROR),
    'pk_job_cancel': (None, HANDLE),
    'pk_job_messages': (TEXT, HANDLE, c_int),
    'pk_job_result_path': (TEXT, HANDLE),
    'pk_job_next_table': (TEXT, HANDLE),
    'pk_job_take': (HANDLE, HANDLE, TEXT),
    'pk_results_from_columns': (c_int, POINTER(POINTER(pk_results_column)), c_size_t, c_size_t, NEW_HANDLE,
                                ERROR),
    'pk_results_rows': (c_size_t, HANDLE),
    'pk_results_column_at': (POINTER(pk_results_column), HANDLE, c_size_t),
    'pk_results_column_named': (POINTER(pk_results_column), HANDLE, TEXT),
    'pk_results_write': (c_int, HANDLE, TEXT, TEXT, ERROR),
    'pk_results_free': (None, HANDLE),
    'pk_reader_open': (c_int, TEXT, NEW_HANDLE, ERROR),
    'pk_reader_next': (c_int, HANDLE, POINTER(POINTER(pk_scan)), ERROR),
    'pk_reader_count': (c_int, HANDLE, POINTER(c_size_t), ERROR),
    'pk_reader_seek': (c_int, HANDLE, c_size_t, ERROR),
    'pk_reader_seek_id': (c_int, HANDLE, TEXT, ERROR),
    'pk_reader_warning': (TEXT, HANDLE),
    'pk_reader_close': (None, HANDLE),
    'pk_writer_open': (c_int, TEXT, TEXT, NEW_HANDLE, ERROR),
    'pk_writer_add': (c_int, HANDLE, POINTER(pk_spectrum_input), ERROR),
    'pk_writer_finish': (c_int, HANDLE, ERROR),
    'pk_writer_warning': (TEXT, HANDLE),
    'pk_writer_free': (None, HANDLE),
}


def load() -> ctypes.CDLL:
    library = ctypes.CDLL(os.path.join(os.path.dirname(__file__), 'libpeakline.so'))
    for name, (result, *arguments) in PROTOTYPES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


functions = load()


class Handle:
    """Frees an object of the library when nothing refers to it any more."""
    __slots__ = ('_as_parameter_', 'free', '__weakref__')

    def __init__(self, free: Any, address: int | None = None) -> None:
        self.free = free
        self._as_parameter_ = c_void_p(address)

    def close(self) -> None:
        address, self._as_parameter_.value = self._as_parameter_.value, None
        self.free(address)

    __del__ = close


def listed(function: Any, *arguments: object) -> Iterator[Any]:
    """What the function gives for the indices from 0 on, until NULL."""
    return itertools.takewhile(bool, (function(*arguments, index) for index in itertools.count()))


def encode(text: str | bytes | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(text)
    if b'\0' in encoded:
        raise ValueError(f'{text!r} holds a null character')
    return encoded


def keyword_of(name: str) -> str:
    return name.replace('-', '_')
