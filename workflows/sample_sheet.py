"""The sample sheet of a workflow: a table with a row for each file, as a spreadsheet saves it."""
import codecs
import csv
import difflib
import io
import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

COLUMNS = ('sample', 'file', 'instance', 'role')
DESIGN_COLUMNS = ('condition', 'replicate', 'fraction')
ROLES = ('sample', 'calibrant')
# A name becomes a file's name, an entry in a list with commas, and a Snakemake wildcard.
NAME = r'\w[\w.+-]*'


class SheetError(ValueError):
    pass


@dataclass(frozen=True)
class Sample:
    name: str
    file: str
    instance: int | None
    is_calibrant: bool
    design: dict[str, str] = field(default_factory=dict, compare=False)


def decode(content: bytes) -> str:
    if content.startswith((b'PK\3\4', b'\xd0\xcf\x11\xe0')):
        raise SheetError('this is a workbook or an archive; save the sheet as CSV or tab-separated text')
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode('utf-16', errors='replace')
    if b'\0' in content[:2]:
        return content.decode('utf-16-le' if content[0] else 'utf-16-be', errors='replace')
    try:
        return content.decode('utf-8').lstrip('\ufeff')
    except UnicodeDecodeError:
        return content.decode('cp1252', errors='replace')


def split_rows(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    """The rows that are neither blank nor comments, with their line numbers."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    return [(line, row) for line, row in rows if any(row) and not row[0].startswith('#')]


def find_table(text: str) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The header, in lower case, and the rows below it."""
    for delimiter in '\t;,':
        rows = split_rows(text, delimiter)
        for position, (_, row) in enumerate(rows):
            header = [cell.lower() for cell in row]
            if 'sample' in header and 'file' in header:
                return header, rows[position + 1:]
    raise SheetError('expected a header with the columns sample and file, parted by tabs, ; or commas')


def check_header(header: list[str]) -> None:
    """Columns of the laboratory's own are fine, unless they look like a slip for one of ours."""
    for name in header:
        if name in COLUMNS and header.count(name) > 1:
            raise SheetError(f'there are two columns {name}')
        for meant in difflib.get_close_matches(name, set(COLUMNS) - set(header), 1, 0.8):
            raise SheetError(f"unknown column '{name}'; did you mean {meant}?")


def parse_row(header: list[str], row: list[str], folder: Path) -> Sample:
    if any(row[len(header):]):
        raise SheetError('more cells than the header has')
    cells = dict(zip(header, row))
    name, file, instance, role = (cells.get(column, '') for column in COLUMNS)
    name = unicodedata.normalize('NFC', name)
    if not re.fullmatch(NAME, name):
        raise SheetError(f"the sample '{name}' needs a name of letters, digits, _ . + and -")
    if not file or not (folder / file).exists():
        raise SheetError(f"there is no file '{file}'")
    if not re.fullmatch(r'([1-9][0-9]*(\.0*)?([eE]\+0+)?)?', instance):
        raise SheetError(f"the instance '{instance}' is not a number from 1")
    if role and role.lower() not in ROLES:
        raise SheetError(f"the role '{role}' is neither sample nor calibrant")
    number = int(float(instance)) if instance else None
    design = {column: cells[column] for column in DESIGN_COLUMNS if cells.get(column)}
    return Sample(name, str(folder / file), number, role.lower() == 'calibrant', design)


def read_samples(path: Path) -> dict[str, Sample]:
    """By name, in the sheet's order. Files are relative to the sheet."""
    samples: dict[str, Sample] = {}
    by_file: dict[tuple[int, int], Sample] = {}
    place = str(path)
    try:
        header, rows = find_table(decode(path.read_bytes()))
        check_header(header)
        for line, row in rows:
            place = f'{path}: line {line}'
            sample = parse_row(header, row, path.parent)
            if samples.setdefault(sample.name, sample) is not sample:
                raise SheetError(f"the sample '{sample.name}' is listed twice")
            about = Path(sample.file).stat()
            first = by_file.setdefault((about.st_dev, about.st_ino), sample)
            if first is not sample:
                raise SheetError(f"the samples '{first.name}' and '{sample.name}' are one file, {first.file}")
    except (SheetError, OSError, csv.Error) as error:
        raise SheetError(f'{place}: {getattr(error, "strerror", error)}') from None
    if not samples:
        raise SheetError(f'{path}: there are no samples')
    return samples


def design_of(samples: dict[str, Sample]) -> str:
    """The sheet for `quantify --design`. Each fraction has a name of its own here, so there the samples of a
    fractionated experiment go by condition and replicate."""
    is_fractionated = any('fraction' in sample.design for sample in samples.values())
    text = io.StringIO()
    writer = csv.DictWriter(text, ('file', 'sample', *DESIGN_COLUMNS), delimiter='\t', lineterminator='\n',
                            quoting=csv.QUOTE_ALL)
    writer.writeheader()
    writer.writerows({'file': sample.file, 'sample': '' if is_fractionated else sample.name, **sample.design}
                     for sample in samples.values())
    return text.getvalue()
