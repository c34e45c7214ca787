"""A table of results, whose numbers stay in the library's memory."""
import ctypes
import html
import os
from collections.abc import Iterator
from typing import Any, Protocol, overload

import numpy as np
from numpy.typing import NDArray

from ._library import IDS, INTEGERS, REALS, TEXTS, Handle, encode, functions, listed, pk_results_column
from ._messages import ArgumentError, call
from ._results import FilePath, Result

Column = NDArray[Any]
DTYPES = {INTEGERS: np.dtype(np.int64).str, IDS: np.dtype(np.uint64).str, REALS: np.dtype(np.float64).str}
CELL_TYPES = {'b': INTEGERS, 'i': INTEGERS, 'u': IDS, 'f': REALS}
ROWS_SHOWN = 10


class Columns(Protocol):
    """Such as a data frame, or a dict of arrays."""

    def keys(self) -> Any: ...

    def __getitem__(self, name: Any, /) -> Any: ...


class Numbers:
    """Keeps the table alive for as long as an array looks at one of its columns."""

    def __init__(self, owner: Handle, column: pk_results_column, rows: int) -> None:
        self.owner = owner
        self.__array_interface__ = {'version': 3, 'shape': (rows,), 'typestr': DTYPES[column.type],
                                    'data': (column.reals, True)}


def array_of(owner: Handle, column: pk_results_column, rows: int) -> Column:
    if not rows:
        return np.empty(0, DTYPES.get(column.type, 'O'))
    if column.type != TEXTS:
        return np.asarray(Numbers(owner, column, rows))
    texts: Any = ctypes.cast(column.reals, ctypes.POINTER(ctypes.c_char_p))[:rows]
    return np.array([text.decode(errors='replace') for text in texts], object)


def text_of(cell: object) -> bytes:
    """Unknown is None, NaN, or the NA of pandas."""
    is_unknown = cell is None or type(cell).__name__ == 'NAType' or cell != cell
    return b'' if is_unknown else encode(os.fspath(cell) if isinstance(cell, os.PathLike) else str(cell))


def copy_columns(columns: Columns) -> Handle:
    arrays = {str(name): np.asarray(columns[name]) for name in columns.keys()}
    shapes = {values.shape for values in arrays.values()}
    if len(shapes) != 1 or len(shape := min(shapes)) != 1:
        raise ArgumentError('a table needs columns, each with one dimension and all of one length')
    held: list[object] = []
    described = []
    for name, values in arrays.items():
        kind = CELL_TYPES.get(values.dtype.kind, TEXTS)
        if kind == TEXTS:
            held.append(texts := (ctypes.c_char_p * len(values))(*map(text_of, values)))
            address = ctypes.addressof(texts)
        else:
            held.append(numbers := np.ascontiguousarray(values, DTYPES[kind]))
            address = numbers.ctypes.data
        described.append(ctypes.pointer(pk_results_column(encode(name), kind, address)))
    handle = Handle(functions.pk_results_free)
    call(functions.pk_results_from_columns, (ctypes.POINTER(pk_results_column) * len(described))(*described),
         len(described), shape[0], handle._as_parameter_)
    return handle


class Table(Result):
    """`table['mz']` is a read-only NumPy array, and `table[table['q_value'] <= 0.01]` a table of those rows.
    An unknown number is NaN, and an unknown text is empty. A stage that reads it knows it by its `name`."""

    def __init__(self, columns: Columns | Handle, name: str = 'table') -> None:
        self._handle = columns if isinstance(columns, Handle) else copy_columns(columns)
        self._arrays: dict[str, Column] = {}
        self.name = name

    def __len__(self) -> int:
        rows: int = functions.pk_results_rows(self._handle)
        return rows

    def keys(self) -> list[str]:
        return [column.contents.name.decode(errors='replace')
                for column in listed(functions.pk_results_column_at, self._handle)]

    @property
    def columns(self) -> list[str]:
        return self.keys()

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    @overload
    def __getitem__(self, key: str) -> Column: ...

    @overload
    def __getitem__(self, key: slice | Column) -> 'Table': ...

    def __getitem__(self, key: str | slice | Column) -> 'Column | Table':
        if not isinstance(key, str):
            return Table({name: self[name][key] for name in self}, self.name)
        if key not in self._arrays:
            column = functions.pk_results_column_named(self._handle, encode(key))
            if not column:
                raise KeyError(f'no column {key!r}; there are {", ".join(self)}')
            self._arrays[key] = array_of(self._handle, column.contents, len(self))
            self._arrays[key].flags.writeable = False
        return self._arrays[key]

    def to_pandas(self) -> Any:
        """A data frame with a copy of the values."""
        import pandas  # type: ignore
        rows = len(self)
        columns = listed(functions.pk_results_column_at, self._handle)
        # By position, since two samples may have one name.
        frame = pandas.DataFrame({place: array_of(self._handle, column.contents, rows)
                                  for place, column in enumerate(columns)})
        frame.columns = self.keys()
        return frame

    def write(self, path: FilePath) -> None:
        """As TSV or CSV, by the extension; with .gz, compressed."""
        call(functions.pk_results_write, self._handle, encode(path), None)

    def __reduce__(self) -> tuple[object, ...]:
        return Table, ({name: self[name] for name in self}, self.name), {'tables': dict(self.tables),
                                                                         '_notes': self._notes}

    def _first_cells(self) -> list[list[str]]:
        """Column by column, each under its name."""
        return [[name, *(f'{cell:.10g}' if isinstance(cell, float) else str(cell)
                         for cell in self[name][:ROWS_SHOWN])] for name in self]

    def __repr__(self) -> str:
        columns = [[cell.rjust(max(map(len, cells))) for cell in cells] for cells in self._first_cells()]
        return '\n'.join([*map('  '.join, zip(*columns)), f'[{len(self)} rows]'])

    def _repr_html_(self) -> str:
        rows = (''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in row)
                for tag, row in zip(['th'] + ['td'] * ROWS_SHOWN, zip(*self._first_cells())))
        return f'<table>{"".join(f"<tr>{row}</tr>" for row in rows)}</table><p>{len(self)} rows</p>'
