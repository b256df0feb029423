"""An exception as the host shows it, without the frames of the kernel and the runner."""

from __future__ import annotations

import linecache
import os
from traceback import StackSummary, TracebackException

import hoosegow

from . import texts

_OUR_FOLDERS = (os.path.dirname(__file__) + os.sep, os.path.dirname(hoosegow.__file__) + os.sep)


def describe(error: BaseException, cell: str) -> dict[str, object]:
    if isinstance(error, SyntaxError) and error.filename == cell and error.text is None:
        error.text = linecache.getline(cell, error.lineno or 0)
    report = TracebackException.from_exception(error)
    _drop_our_frames(report, cell)
    line, column = _place_of(error, report.stack, cell)
    return {
        "class": texts.sendable(_class_name(type(error))),
        "message": texts.of(error, str),
        "traceback": texts.sendable("".join(report.format()).rstrip()),
        "backtrace": [texts.sendable(f"{at.filename}:{at.lineno}:in {at.name}") for at in reversed(report.stack)],
        "line": line,
        "column": column,
        "is_out_of_memory": isinstance(error, MemoryError),
    }


def _drop_our_frames(report: TracebackException, cell: str) -> None:
    # What lies between the kernel and the cell, such as the event loop, is not the user's either.
    first = next((index for index, frame in enumerate(report.stack) if frame.filename == cell), 0)
    del report.stack[:first]

    reports = [report]
    while reports:
        each = reports.pop()
        each.stack[:] = [frame for frame in each.stack if not frame.filename.startswith(_OUR_FOLDERS)]
        members = getattr(each, "exceptions", None) or []
        reports += filter(None, [each.__cause__, each.__context__, *members])


def _place_of(error: BaseException, stack: StackSummary, cell: str) -> tuple[int | None, int | None]:
    """The innermost line of this cell. Only a syntax error has a column."""
    if isinstance(error, SyntaxError) and error.filename == cell:
        return error.lineno, error.offset
    return next((frame.lineno for frame in reversed(stack) if frame.filename == cell), None), None


def _class_name(kind: type) -> str:
    if kind.__module__ in ("builtins", "__main__"):
        return kind.__qualname__
    return f"{kind.__module__}.{kind.__qualname__}"
