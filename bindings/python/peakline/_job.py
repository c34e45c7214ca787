"""Running a stage, for the functions that _stages.py declares."""
import functools
import json
import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from ._arguments import Input, Inputs, set_option
from ._library import FAILED_INPUTS, NOTES, WARNINGS, Handle, Status, functions, keyword_of, listed, pk_error
from ._messages import InputWarning, call, exception_of, warn
from ._results import Figure, File, Report, Result
from ._spectra import Spectra
from ._table import Table

Function = TypeVar('Function', bound=Callable[..., object])
FILE_TYPES: dict[bytes | None, type[File]] = {b'mzML': Spectra, b'svg': Figure, b'html': Report}

# Each thread's last job of one spectrum, whose tables the next takes over.
LAST = threading.local()


def run_interruptibly(job: Handle, error: pk_error) -> None:
    """Python handles a signal only between its own instructions, so the job gets another thread."""
    is_done = threading.Event()

    def work() -> None:
        functions.pk_job_run(job, error)
        is_done.set()

    try:
        threading.Thread(target=work).start()
        while not is_done.wait(0.1):
            continue
    except BaseException:
        functions.pk_job_cancel(job)
        # A step that cannot be cancelled ends in the background, and writes nothing.
        is_done.wait(1)
        raise


def name_of(path: bytes) -> str:
    """As the program names a sample after its file."""
    name = os.path.splitext(os.path.basename(os.fsdecode(path).rstrip('/')).removesuffix('.gz'))[0]
    return name or 'table'


def json_of(text: bytes) -> object:
    """One input gives an indented object, and several give one a line."""
    return json.loads(text) if text.startswith(b'{\n') else [json.loads(line) for line in text.splitlines()]


class Stage:
    def __init__(self, name: str) -> None:
        self.name = name
        self.handle = functions.pk_stage_named(name.encode())
        self.format = functions.pk_stage_result_format(self.handle)

    @functools.cached_property
    def params(self) -> dict[str, Any]:
        return {keyword_of(param.contents.name.decode()): param.contents
                for param in listed(functions.pk_stage_param, self.handle)}

    def run(self, inputs: tuple[Input, ...], options: dict[str, Any]) -> object:
        job = Handle(functions.pk_job_free)
        call(functions.pk_job_new, self.handle, job._as_parameter_)
        functions.pk_job_keep_result(job)
        for keyword, value in options.items():
            if keyword not in self.params:
                raise TypeError(f'{keyword_of(self.name)}() got an unexpected keyword argument {keyword!r}')
            if value is not None:
                set_option(job, self.params[keyword], keyword, value)
        given = Inputs(job, inputs)
        error = pk_error()
        if given.spectra == 1 and not given.paths and self.name in ('deisotope', 'pick'):
            functions.pk_job_follow(job, getattr(LAST, 'job', None))
            functions.pk_job_run(job, error)
            LAST.job = None if error.status or options.get('to') else job
        else:
            run_interruptibly(job, error)
        warn(functions.pk_job_messages(job, WARNINGS))
        warn(functions.pk_job_messages(job, FAILED_INPUTS), InputWarning)
        if error.status and error.status != Status.SOME_FAILED:
            raise exception_of(error)
        return self.result_of(job, name_of(given.paths[0]) if len(given.paths) == 1 else self.name, options)

    def result_of(self, job: Handle, name: str, options: dict[str, Any]) -> object:
        tables, each = {}, {}
        while table := functions.pk_job_next_table(job):
            handle = Handle(functions.pk_results_free, functions.pk_job_take(job, table))
            parameter, _, own_name = os.fsdecode(table).partition('/')
            if own_name:
                each[own_name] = Table(handle, own_name)
                each[own_name]._notes = functions.pk_job_messages(job, NOTES)
            else:
                tables[keyword_of(parameter)] = Table(handle, name)
        if each:
            return each
        result: Result
        if 'output' in tables:
            result = tables.pop('output')
        elif kept := functions.pk_job_result_path(job):
            if kept.endswith(b'.json') and self.format == b'json':
                return json_of(Path(os.fsdecode(kept)).read_bytes())
            result = self.file_type(options)(os.fsdecode(kept), job)
        elif output := options.get('output'):
            result = self.file_type(options)(output)
        else:
            result = File(folder) if (folder := options.get('out_dir')) else Result()
        result.tables, result._notes = tables, functions.pk_job_messages(job, NOTES)
        return result

    def file_type(self, options: dict[str, Any]) -> type[File]:
        """A file that the caller has asked for may hold a table, where the stage can give one."""
        may_be_table = 'output' in self.params and self.params['output'].is_table
        if may_be_table and (options.get('output') or options.get('to')):
            return File
        return FILE_TYPES.get(self.format, File)


def runs(name: str) -> Callable[[Function], Function]:
    """Gives a declared function its body. The job gets only the arguments that the caller has written, since
    some stages tell a default from the same value given."""
    def define(declared: Function) -> Function:
        stage = Stage(name)

        @functools.wraps(declared)
        def function(*inputs: Input, **options: Any) -> object:
            return stage.run(inputs, options)
        return cast(Function, function)
    return define
