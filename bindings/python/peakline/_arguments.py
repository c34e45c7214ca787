"""Handing a call's inputs and keyword arguments to a job."""
import itertools
import numbers
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ._foreign import as_spectrum
from ._library import Handle, ParamType, encode, functions, pk_param
from ._messages import ArgumentError, call
from ._results import FilePath, temporary_path
from ._spectra import write
from ._spectrum import Spectrum, hand_over
from ._table import Columns, Table

# A spectrum of pyteomics or pymzML can be of any class.
Input = Any
Source = FilePath | Columns
Range = str | float | tuple[float | None, float | None] | Sequence[float] | range


def is_table(given: object) -> bool:
    """The indexed readers of pyteomics have keys too, and so has one column of a data frame."""
    return hasattr(given, 'keys') and hasattr(given, '__getitem__') and not hasattr(given, '__next__') \
        and not isinstance(given, os.PathLike) and not hasattr(type(given), 'dtype')


def is_array(given: object) -> bool:
    """A list of numbers is one too."""
    if isinstance(given, (list, tuple)):
        return not given or isinstance(given[0], numbers.Real)
    return getattr(given, 'ndim', 0) == 1 and np.asarray(given).dtype.kind in 'fiu'


def path_of(job: Handle, given: Any, name: str) -> bytes:
    """A table becomes a file of the job's."""
    if not is_table(given):
        return encode(given)
    path = temporary_path(job, f'{name}.tsv')
    (given if isinstance(given, Table) else Table(given)).write(path)
    return encode(path)


class Inputs:
    """Those that a job has been given."""

    def __init__(self, job: Handle, inputs: tuple[Input, ...]) -> None:
        self.job, self.spectra = job, 0
        self.paths: list[bytes] = []
        self.names: set[str] = set()
        self.files: list[object] = []  # a temporary one must outlive the generator that has made it
        if len(inputs) == 2 and is_array(inputs[0]) and is_array(inputs[1]):
            inputs = (Spectrum(*inputs),)
        self.add_all(iter(inputs))

    def __len__(self) -> int:
        return len(self.paths) + bool(self.spectra)

    def add_all(self, inputs: Iterator[Input]) -> None:
        """The spectra of one list or reader are one input. The job holds the first such; others are files."""
        is_first = False
        for given in inputs:
            if not (spectrum := as_spectrum(given)):
                self.add(given)
            elif is_first := is_first or not self.spectra:
                hand_over(spectrum, functions.pk_job_add_spectrum, self.job)
                self.spectra += 1
            else:
                path = temporary_path(self.job, f'spectra{len(self) + 1}.mzML')
                write(path, itertools.chain([spectrum], inputs))
                self.add_text(encode(path))

    def add(self, given: Input) -> None:
        if isinstance(given, (str, bytes, os.PathLike)):
            self.files.append(given)
            self.add_text(encode(given))
        elif isinstance(given, Mapping) and given and all(map(is_table, given.values())):
            for name, table in given.items():
                self.add_table(table, str(name))
        elif is_table(given):
            self.add_table(given, given.name if isinstance(given, Table) else f'table{len(self) + 1}')
        elif isinstance(given, numbers.Real):
            self.add_text(encode(text_of(given)))
        elif isinstance(given, np.ndarray) and given.dtype.kind in 'fiu' or is_array(given) and len(given):
            raise TypeError('give the points as two arrays, m/z and intensity, or as a Spectrum')
        elif isinstance(given, Iterable):
            self.add_all(iter(given))
        else:
            raise TypeError(f'a {type(given).__name__} is no path, spectrum or table')

    def add_table(self, table: Columns, name: str) -> None:
        """Stages tell inputs of one name apart by their paths, which would be temporary ones."""
        while name in self.names:
            name += f'_{len(self) + 1}'
        self.names.add(name)
        self.add_text(path_of(self.job, table, name))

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
        texts = [path_of(job, each, each.name if isinstance(each, Table) else keyword) for each in values]
    elif is_several and param.type in (ParamType.RANGE, ParamType.INTEGER_RANGE):
        texts = [encode(range_text(value, keyword))]
    elif is_several and not values and param.is_list:
        texts = [b'none']
    else:
        texts = [encode(','.join(map(text_of, values)))]
    for text in texts:
        call(functions.pk_job_set, job, param.name, text)
