"""An exception as the body of a "raise" message."""

from __future__ import annotations

import os

_MAX_BACKTRACE_LINES = 1000
_RUNNER_FOLDER = os.path.dirname(__file__) + os.sep


def describe(error: BaseException) -> dict[str, object]:
    return {
        "class": _text(_class_name(type(error))),
        "message": _text(error),
        "backtrace": _backtrace(error),
        "out_of_memory": isinstance(error, MemoryError),
    }


def _class_name(kind: type) -> str:
    if kind.__module__ == "builtins":
        return kind.__qualname__
    return f"{kind.__module__}.{kind.__qualname__}"


def _backtrace(error: BaseException) -> list[str]:
    lines = _frames(error)
    cause = _cause_of(error)
    while cause is not None and cause is not error and len(lines) < _MAX_BACKTRACE_LINES:
        lines.append(f"caused by {type(cause).__name__}: {_text(cause)}")
        lines += _frames(cause)
        cause = _cause_of(cause)
    return lines


def _frames(error: BaseException) -> list[str]:
    """The inmate's own frames, innermost first."""
    frames = []
    trace = error.__traceback__
    while trace is not None:
        code = trace.tb_frame.f_code
        if not code.co_filename.startswith(_RUNNER_FOLDER):
            frames.append(_text(f"{code.co_filename}:{trace.tb_lineno}:in {code.co_name}"))
        trace = trace.tb_next
    return frames[::-1]


def _cause_of(error: BaseException) -> BaseException | None:
    if error.__cause__ is not None or error.__suppress_context__:
        return error.__cause__
    return error.__context__


def _text(value: object) -> str:
    try:
        return str(value).encode(errors="backslashreplace").decode()
    except Exception:
        return f"<a {type(value).__name__} that cannot be shown>"
