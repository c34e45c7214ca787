"""A table of results, whose numbers stay in the library's memory."""
import ctypes
import html
import numbers
import os
from collections.abc import Iterable, Iterator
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
EXACT_INTEGERS = 2 ** 53  # those of a double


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


def is_unknown(cell: object) -> bool:
    """None, NaN, or the NA of pandas."""
    return cell is None or type(cell).__name__ == 'NAType' or bool(cell != cell)


def text_of(cell: object) -> bytes:
    return b'' if is_unknown(cell) else encode(cell if isinstance(cell, (bytes, os.PathLike)) else str(cell))


def fits_a_double(cell: Any) -> bool:
    if isinstance(cell, numbers.Integral):
        return abs(int(cell)) <= EXACT_INTEGERS
    return isinstance(cell, (numbers.Real, np.bool_))


def column_of(given: Any) -> Column:
    """Numbers with gaps become reals, except for long ids, which only a text holds exactly."""
    values = np.asarray(given)
    if values.dtype.kind == 'f' and getattr(given, 'dtype', values.dtype).kind in 'iu':
        values = np.asarray(given, object)
    if values.dtype.kind != 'O' or values.ndim != 1 or not values.size \
            or not all(is_unknown(cell) or fits_a_double(cell) for cell in values):
        return values
    return np.array([np.nan if is_unknown(cell) else cell for cell in values], np.float64)


def copy_columns(columns: Iterable[tuple[object, object]]) -> Handle:
    arrays = [(str(name), column_of(values)) for name, values in columns]
    shapes = {values.shape for _, values in arrays}
    if len(shapes) != 1 or len(shape := min(shapes)) != 1:
        raise ArgumentError('a table needs columns, each with one dimension and all of one length')
    held: list[object] = []
    described = []
    for name, values in arrays:
        kind = CELL_TYPES.get(values.dtype.kind, TEXTS)
        if kind == TEXTS:
            held.append(texts := (ctypes.c_char_p * len(values))(*map(text_of, values)))
            address = ctypes.addressof(texts)
        else:
            held.append(cells := np.ascontiguousarray(values, DTYPES[kind]))
            address = cells.ctypes.data
        described.append(ctypes.pointer(pk_results_column(encode(name), kind, address)))
    handle = Handle(functions.pk_results_free)
    call(functions.pk_results_from_columns, (ctypes.POINTER(pk_results_column) * len(described))(*described),
         len(described), shape[0], handle._as_parameter_)
    return handle


def table_of(columns: Iterable[tuple[object, object]], name: str) -> 'Table':
    return Table(copy_columns(columns), name)


class Table(Result):
    """`table['mz']` is a read-only NumPy array, and `table[table['q_value'] <= 0.01]` a table of those rows.
    An unknown number is NaN, and an unknown text is empty. A stage that reads it knows it by its `name`."""

    def __init__(self, columns: Columns | Handle, name: str = 'table') -> None:
        if not isinstance(columns, Handle):
            # Only `items` reaches both of two columns with one name.
            columns = copy_columns(columns.items() if hasattr(columns, 'items')
                                   else [(key, columns[key]) for key in columns.keys()])
        self._handle = columns
        self._arrays: dict[int, Column] = {}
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
    def __getitem__(self, key: slice | Column | list[str]) -> 'Table': ...

    def __getitem__(self, key: str | slice | Column | list[str]) -> 'Column | Table':
        if isinstance(key, str):
            if not (column := functions.pk_results_column_named(self._handle, encode(key))):
                raise KeyError(f'no column {key!r}; there are {", ".join(self)}')
            return self._array_of(column)
        if isinstance(key, numbers.Integral):
            raise TypeError('index a table with names of columns, a mask or a slice')
        if isinstance(key, list) and key and isinstance(key[0], str):
            return table_of([(name, self[name]) for name in key], self.name)
        return table_of([(name, values[key]) for name, values in self.items()], self.name)

    def _array_of(self, column: Any) -> Column:
        address = ctypes.addressof(column.contents)
        if address not in self._arrays:
            self._arrays[address] = array_of(self._handle, column.contents, len(self))
            self._arrays[address].flags.writeable = False
        return self._arrays[address]

    def items(self) -> list[tuple[str, Column]]:
        """All columns, even where two have one name."""
        return list(zip(self, map(self._array_of, listed(functions.pk_results_column_at, self._handle))))

    def to_pandas(self) -> Any:
        """A data frame with a copy of the values."""
        import pandas  # type: ignore
        frame = pandas.DataFrame({place: values for place, (_, values) in enumerate(self.items())})
        frame.columns = self.keys()
        return frame

    def write(self, path: FilePath) -> None:
        """As TSV or CSV, by the extension; with .gz, compressed."""
        call(functions.pk_results_write, self._handle, encode(path), None)

    def __reduce__(self) -> tuple[object, ...]:
        return table_of, (self.items(), self.name), {'tables': dict(self.tables), '_notes': self._notes}

    def _first_cells(self) -> list[list[str]]:
        """Column by column, each under its name."""
        return [[name, *(f'{cell:.10g}' if isinstance(cell, float) else str(cell)
                         for cell in values[:ROWS_SHOWN])] for name, values in self.items()]

    def __repr__(self) -> str:
        columns = [[cell.rjust(max(map(len, cells))) for cell in cells] for cells in self._first_cells()]
        return '\n'.join([*map('  '.join, zip(*columns)), f'[{len(self)} rows]'])

    def _repr_html_(self) -> str:
        rows = (''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in row)
                for tag, row in zip(['th'] + ['td'] * ROWS_SHOWN, zip(*self._first_cells())))
        return f'<table>{"".join(f"<tr>{row}</tr>" for row in rows)}</table><p>{len(self)} rows</p>'
