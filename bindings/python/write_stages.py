"""Writes _stages.py, which declares a function for each stage, from the library's parameter tables.

usage: write_stages.py PROGRAM PACKAGE_FOLDER
"""
import re
import runpy
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import Any

PROGRAM, PACKAGE = sys.argv[1], Path(sys.argv[2]).resolve()
# Not imported, since the package needs NumPy and what is written here.
LIBRARY = runpy.run_path(str(PACKAGE / '_library.py'))
functions, listed, keyword_of = LIBRARY['functions'], LIBRARY['listed'], LIBRARY['keyword_of']

HEADER = '''"""The stages as functions. The build writes them from the library's parameter tables."""
# mypy: disable-error-code="empty-body, misc"
from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Literal, overload

from ._arguments import Input, Range, Source
from ._job import runs
from ._results import Figure, File, FilePath, Report
from ._spectra import Spectra
from ._table import Table
'''
TYPES = {'FLAG': 'bool', 'INTEGER': 'int', 'REAL': 'float', 'RANGE': 'Range', 'INTEGER_RANGE': 'Range',
         'TOLERANCE': 'str', 'TEXT': 'str | float | Iterable[str | float]', 'INPUT_FILE': 'Source',
         'OUTPUT_FILE': 'FilePath', 'INPUT_FILES': 'Source | Sequence[Source]'}
RESULTS = {b'mzML': 'Spectra', b'svg': 'Figure', b'html': 'Report', b'json': 'Any'}
DESTINATIONS = 'output', 'out-dir', 'to'
OUTPUT_HELP = 'Where to write; the extension sets the format. Without it, the result is returned.'


def kind_of(param: Any) -> str:
    return str(LIBRARY['ParamType'](param.type).name)


def default_of(param: Any) -> object:
    text = param.fallback and param.fallback.decode()
    if kind_of(param) == 'FLAG':
        return text == 'true'
    return text and {'INTEGER': int, 'REAL': float}.get(kind_of(param), str)(text)


def argument_of(param: Any) -> str:
    if kind_of(param) == 'CHOICE':
        annotation = f'Literal{param.choices.decode().split("|")}'
    elif param.is_list and kind_of(param) == 'INPUT_FILE':
        annotation = TYPES['INPUT_FILES']
    else:
        annotation = TYPES[kind_of(param)]
    if param.is_table and param.name != b'output':
        annotation += ' | bool'
    return f'{keyword_of(param.name.decode())}: {annotation} | None = {default_of(param)!r}'


def respell(text: str) -> str:
    text = re.sub(r'`([a-z0-9-]+)`|(?<![\w-])--([a-z][a-z0-9-]*)',
                  lambda found: f'`{keyword_of(found[1] or found[2])}`', text)
    return re.sub(r'(?<![\w-])-o\b', '`output`', text)


def help_of(param: Any) -> str:
    facts = [fact for fact in (param.choices and param.choices.decode().replace('|', ', '),
                               param.unit and f'in {param.unit.decode()}',
                               param.fallback and f'default {default_of(param)!r}') if fact]
    text = OUTPUT_HELP if param.name == b'output' else respell(param.help.decode())
    if param.is_table and param.name != b'output':
        text += ' True keeps it in the `tables` of the result.'
    return ' : '.join(filter(None, [keyword_of(param.name.decode()), '; '.join(facts)])) + '\n' + \
        textwrap.fill(text, 88, initial_indent='    ', subsequent_indent='    ')


def docstring_of(stage: int, params: list[Any]) -> str:
    page = subprocess.check_output([PROGRAM, functions.pk_stage_name(stage), '--help'])
    usage, description = re.split(r'\n\n(?:Shared o|O)ptions:', page.decode())[0].split('\n\n', 1)
    summary = functions.pk_stage_summary(stage).decode()
    inputs = f'inputs : {usage.partition("]")[2].strip() or "none"}\n' \
        '    Paths, results of other stages, data frames, spectra, or two arrays of m/z and intensity.'
    return '\n'.join([f'{summary[0].upper()}{summary[1:]}.\n', respell(description),
                      '\nParameters\n----------', inputs, *map(help_of, params)])


def declaration_of(stage: int) -> str:
    name = functions.pk_stage_name(stage).decode()
    params = [param.contents for param in listed(functions.pk_stage_param, stage)]
    result = RESULTS.get(functions.pk_stage_result_format(stage), 'File')

    def signature(taken: list[Any], returned: str) -> str:
        arguments = ''.join(f'    {each},\n' for each in ['*inputs: Input', *map(argument_of, taken)])
        return f'def {keyword_of(name)}(\n{arguments}) -> {returned}:'

    overloads = ''
    if any(param.is_table and param.name == b'output' for param in params):
        # What some stages give depends on what their input holds.
        kept = 'Any' if functions.pk_stage_result_format(stage) else 'Table'
        own = [param for param in params if param.name.decode() not in DESTINATIONS]
        overloads = f'@overload\n{signature(own, kept)} ...\n\n\n' \
                    f'@overload\n{signature(params, "File")} ...\n\n\n'
        result = 'Any'
    return f'{overloads}@runs({name!r})\n{signature(params, result)}\n    {docstring_of(stage, params)!r}\n'


def main() -> None:
    stages = list(listed(functions.pk_stage_at))
    names = [keyword_of(functions.pk_stage_name(stage).decode()) for stage in stages]
    (PACKAGE / '_stages.py').write_text(
        '\n\n'.join([f'{HEADER}\n__all__ = {names}\n', *map(declaration_of, stages)]), 'utf-8')


if __name__ == '__main__':
    main()
