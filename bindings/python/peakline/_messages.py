"""The library's messages, as exceptions and warnings."""
import os
import re
import sys
import warnings
from types import FrameType
from typing import Any

from ._library import Status, keyword_of, pk_error


class Error(Exception):
    """What peakline could not do. The message names the file, the place and the cause."""


class ArgumentError(Error, ValueError):
    """An argument is wrong."""


class DataError(Error, ValueError):
    """The input is damaged, ambiguous, or past a limit."""


class FileError(Error, OSError):
    """A file cannot be read or written."""


class PeaklineWarning(UserWarning):
    """Something is doubtful, or was left out."""


class InputWarning(PeaklineWarning):
    """One of several inputs has failed, and the others have gone on."""


EXCEPTIONS: dict[int, type[Exception]] = {Status.ARGUMENT: ArgumentError, Status.DATA: DataError,
                                          Status.IO: FileError, Status.MEMORY: MemoryError}


def respell(message: bytes) -> str:
    """With the parameters' names as keywords."""
    text = message.decode(errors='replace')
    return re.sub(r'`[a-z0-9-]+`', lambda found: keyword_of(found[0]), text)


def exception_of(error: pk_error) -> Exception:
    return EXCEPTIONS.get(error.status, Error)(respell(error.message))


def call(function: Any, *arguments: object) -> bool:
    """For a function whose last argument is an error. False at the end of a reader."""
    error = pk_error()
    status: int = function(*arguments, error)
    if status and status != Status.END:
        raise exception_of(error)
    return not status


def warn(lines: bytes | None, category: type[Warning] = PeaklineWarning) -> None:
    """At the line that has called the package."""
    if not lines:
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    for line in lines.splitlines():
        warnings.warn(respell(line), category, level)
