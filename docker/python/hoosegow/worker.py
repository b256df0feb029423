"""The process that runs the inmate's code: it takes calls from the relay, one at a time.

In process isolation every page that this touches is copied, for each call. That is most of a call's cost, and the
reason why the usual path here calls into C where it can, and leaves the standard library's Python code alone.
"""

from __future__ import annotations

import _thread
import os
import sys
from collections.abc import Callable
from typing import Any

import msgpack

from . import channel, linux, values
from .files import CallFiles
from .methods import Methods

_RUNNER = os.path.dirname(__file__) + os.sep


def serve(load: Callable[[], Methods], calls: int, sent: int, acks: int, is_reused: bool, in_container: bool) -> int:
    os.setpgid(0, 0)
    linux.set_dumpable(True)
    _volunteer_for_oom_kill()
    link = channel.Channel(sent, acks)
    open_fds = [calls, sent, acks]

    def leave_link() -> None:
        link.in_call = False
        while open_fds:
            os.close(open_fds.pop())

    os.register_at_fork(after_in_child=leave_link)
    files = CallFiles()
    methods = load()

    def company() -> tuple[int, bool]:
        return (_thread._count(), in_container and linux.signal_all_others(0)) if is_reused else (0, False)

    usual_company = company()
    link.send(channel.READY, b"")
    while (call := _receive(calls)) is not None:
        link.options = call[2] if len(call) > 2 else {}
        link.in_call = True
        kind, body = _run(methods, files, link, call)
        link.in_call = False
        if not open_fds:
            # A child that the inmate forked has come back here. Only the worker may answer.
            return 0
        if len(call) > 2 and not (_send_files(files, link) and company() == usual_company):
            link.send(channel.RETIRE, b"\xc0")
        link.send(kind, body)
    return 0


def _receive(calls: int) -> list[Any] | None:
    reader = values.reader()
    while data := os.read(calls, 1 << 16):
        reader.feed(data)
        try:
            call: list[Any] = reader.unpack()
            return call
        except msgpack.OutOfData:
            pass
    return None


def _run(methods: Methods, files: CallFiles, link: channel.Channel, call: list[Any]) -> tuple[int, bytes]:
    try:
        files.receive(link.options.get("files", {}))
        method = call[0].decode(errors="replace") if isinstance(call[0], bytes) else call[0]
        return channel.RETURN, values.pack(
            methods.invoke(method, call[1], lambda item: channel.current().send_yield((item,)))
        )
    except SystemExit as end:
        if not isinstance(end.code, int) and end.code is not None:
            print(end.code, file=sys.stderr)
        os._exit(end.code & 0xFF if isinstance(end.code, int) else int(end.code is not None))
    except BaseException as error:
        return channel.RAISE, values.pack(_describe(error))


def _describe(error: BaseException) -> dict[str, object]:
    backtrace: list[str] = []
    cause: BaseException | None = error
    while cause is not None and len(backtrace) < 1000:
        if cause is not error:
            backtrace.append(f"caused by {type(cause).__name__}: {_text(cause)}")
        frames, trace = [], cause.__traceback__
        while trace is not None:
            if not (code := trace.tb_frame.f_code).co_filename.startswith(_RUNNER):
                frames.append(_text(f"{code.co_filename}:{trace.tb_lineno}:in {code.co_name}"))
            trace = trace.tb_next
        backtrace += reversed(frames)
        cause = cause.__cause__ or (None if cause.__suppress_context__ else cause.__context__)
    kind = type(error)
    name = kind.__qualname__ if kind.__module__ == "builtins" else f"{kind.__module__}.{kind.__qualname__}"
    return {
        "class": _text(name),
        "message": _text(error),
        "backtrace": backtrace,
        "out_of_memory": isinstance(error, MemoryError),
    }


def _text(value: object) -> str:
    try:
        return str(value).encode(errors="backslashreplace").decode()
    except Exception:
        return f"<a {type(value).__name__} that cannot be shown>"


def _send_files(files: CallFiles, link: channel.Channel) -> bool:
    try:
        for body in files.collect(link.options.get("max_file_bytes", 0)) if files.are_used() else ():
            link.send(channel.FILE, values.pack(body))
        return True
    except (OSError, RecursionError):
        return False


def _volunteer_for_oom_kill() -> None:
    """At the memory limit the kernel should pick this process, so that the relay lives to report it."""
    try:
        fd = os.open("/proc/self/oom_score_adj", os.O_WRONLY)
        os.write(fd, b"1000")
        os.close(fd)
    except OSError:
        # The kernel then picks the largest process, which is nearly always this one too.
        pass
