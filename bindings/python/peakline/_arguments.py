"""Handing a call's inputs and keyword arguments to a job."""
import ctypes
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ._foreign import as_spectrum
from ._library import Handle, ParamType, encode, functions, pk_param
from ._messages import ArgumentError, call
from ._results import JOBS_WITH_FILES, FilePath
from ._spectrum import Spectrum, hand_over
from ._table import Columns, Table

# A spectrum of pyteomics or pymzML can be of any class.
Input = Any
Source = FilePath | Columns
Range = str | float | tuple[float | None, float | None] | Sequence[float] | range


def is_table(given: object) -> bool:
    """The indexed readers of pyteomics have keys too."""
    return hasattr(given, 'keys') and hasattr(given, '__getitem__') and not hasattr(given, '__next__')


def is_array(given: object) -> bool:
    """A list of numbers is one too."""
    if isinstance(given, (list, tuple)):
        return not given or isinstance(given[0], numbers.Real)
    return getattr(given, 'ndim', 0) == 1 and np.asarray(given).dtype.kind in 'fiu'


def path_of(job: Handle, given: Any, name: str) -> bytes:
    """A table becomes a file of the job's."""
    if not is_table(given) or isinstance(given, os.PathLike):
        return encode(given)
    table = given if isinstance(given, Table) else Table(given, name)
    path = ctypes.c_char_p()
    call(functions.pk_job_temporary_path, job, encode(f'{table.name}.tsv'), path)
    JOBS_WITH_FILES.add(job)
    table.write(os.fsdecode(path.value or b''))
    return path.value or b''


class Inputs:
    """Those that a job has been given."""

    def __init__(self, job: Handle, inputs: tuple[Input, ...]) -> None:
        self.job, self.spectra = job, 0
        self.paths: list[bytes] = []
        self.files: list[object] = []  # a temporary one must outlive the generator that has made it
        if len(inputs) == 2 and is_array(inputs[0]) and is_array(inputs[1]):
            inputs = (Spectrum(*inputs),)
        for given in inputs:
            self.add(given)

    def add(self, given: Input) -> None:
        if spectrum := as_spectrum(given):
            hand_over(spectrum, functions.pk_job_add_spectrum, self.job)
            self.spectra += 1
        elif isinstance(given, (str, bytes, os.PathLike)) or is_table(given):
            self.files.append(given)
            self.add_text(path_of(self.job, given, f'table{len(self.paths) + 1}'))
        elif isinstance(given, numbers.Real):
            self.add_text(encode(text_of(given)))
        elif isinstance(given, np.ndarray) and given.dtype.kind in 'fiu' or is_array(given) and len(given):
            raise TypeError('give the points as two arrays, m/z and intensity, or as a Spectrum')
        elif isinstance(given, Iterable):
            for each in given:
                self.add(each)
        else:
            raise TypeError(f'a {type(given).__name__} is no path, spectrum or table')

    def add_text(self, text: bytes) -> None:
        call(functions.pk_job_add_input, self.job, text)
        self.paths.append(text)


def text_of(value: object) -> str:
    if isinstance(value, (bool, np.bool_)):
        return 'true' if value else 'false'
    return str(os.fspath(value) if isinstance(value, os.PathLike) else value)


def range_text(value: Any, keyword: str) -> str:
    if isinstance(value, range) and value.step == 1:
        value = value.start, value.stop - 1
    if isinstance(value, range) or len(value) != 2:
        raise ArgumentError(f'`{keyword}` takes a lowest and a highest value, such as (1, 4)')
    return ':'.join('' if end is None or abs(end) == float('inf') else text_of(end) for end in value)


def set_option(job: Handle, param: pk_param, keyword: str, value: Any) -> None:
    if param.type == ParamType.OUTPUT_FILE and isinstance(value, bool):
        if value:
            call(functions.pk_job_keep, job, param.name)
        return
    is_several = isinstance(value, Iterable) and not isinstance(value, (str, Mapping, os.PathLike)) \
        and not is_table(value)
    values = list(value) if is_several else [value]
    if param.type in (ParamType.INPUT_FILE, ParamType.INPUT_FILES, ParamType.OUTPUT_FILE):
        if len(values) != 1 and not (param.is_list or param.type == ParamType.INPUT_FILES):
            raise ArgumentError(f'`{keyword}` takes one file')
        texts = [path_of(job, each, keyword) for each in values]
    elif is_several and param.type in (ParamType.RANGE, ParamType.INTEGER_RANGE):
        texts = [encode(range_text(value, keyword))]
    elif is_several and not values and param.is_list:
        texts = [b'none']
    else:
        texts = [encode(','.join(map(text_of, values)))]
    for text in texts:
        call(functions.pk_job_set, job, param.name, text)
