"""The process that runs the inmate's code: it takes calls from the relay, one at a time.

In process isolation every page that this touches is copied, for each call. That is most of a call's cost, and the
reason why the usual path here calls into C where it can, and leaves the standard library's Python code alone.
"""

from __future__ import annotations

import _thread
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import msgpack

from . import channel, errors, linux, startup, values
from .files import CallFiles
from .methods import Methods

_NIL = b"\xc0"
_ONLY_ASK = 0
_FIRST_TO_BE_KILLED = b"1000"


def serve(load: Callable[[], Methods], fds: Sequence[int], *, is_reused: bool, in_container: bool) -> int:
    stdout, stderr, calls, messages, acks, answers = fds
    os.dup2(stdout, 1)
    os.dup2(stderr, 2)
    os.close(stdout)
    os.close(stderr)
    os.setpgid(0, 0)
    linux.set_dumpable(dumpable=True)
    _volunteer_for_oom_kill()
    link = channel.Channel(calls, messages, acks, answers)
    files = CallFiles()
    methods = load()
    startup.run_hooks()

    usual_company = _company(in_container) if is_reused else None
    link.send(channel.READY, b"")
    while (call := _receive(calls)) is not None:
        method, arguments, *extension = call
        link.options = extension[0] if extension else {}
        link.in_call = True
        kind, body = _run(methods, files, link, method, arguments)
        link.in_call = False
        if link.is_closed:
            # A child that the inmate forked has come back here. Only the worker may answer.
            return 0
        if extension:
            is_tidy = _send_files(files, link)
            if not is_tidy or (is_reused and _company(in_container) != usual_company):
                link.send(channel.RETIRE, _NIL)
        link.send(kind, body)
    return 0


def _volunteer_for_oom_kill() -> None:
    """At the memory limit the kernel should pick this process, so that the relay lives to report it."""
    try:
        fd = os.open("/proc/self/oom_score_adj", os.O_WRONLY)
        os.write(fd, _FIRST_TO_BE_KILLED)
        os.close(fd)
    except OSError:
        # The kernel then picks the largest process, which is nearly always this one too.
        pass


def _company(in_container: bool) -> tuple[int, bool]:
    """How many other threads there are, and whether the container holds any process but the warden and this one."""
    return _thread._count(), in_container and linux.signal_all_others(_ONLY_ASK)


def _receive(calls: int) -> list[Any] | None:
    """Waits for a whole call. None means that none will come."""
    reader = values.reader()
    while data := os.read(calls, linux.READ_SIZE):
        reader.feed(data)
        try:
            call: list[Any] = reader.unpack()
            return call
        except msgpack.OutOfData:
            pass
    return None


def _run(
    methods: Methods, files: CallFiles, link: channel.Channel, method: str | bytes, arguments: list[Any]
) -> tuple[int, bytes]:
    """Returns the kind and the body of the call's result."""
    try:
        files.receive(link.options.get("files", {}), link.options.get("executables", ()))
        name = method.decode(errors="replace") if isinstance(method, bytes) else method
        named = link.options.get("kwargs", {})
        return channel.RETURN, values.pack(methods.invoke(name, arguments, named, _yield_one))
    except SystemExit as request:
        _exit_as_python_would(request.code)
    except BaseException as error:
        return channel.RAISE, values.pack(errors.describe(error))


def _yield_one(item: object) -> None:
    channel.current().send_yield((item,))


def _exit_as_python_would(code: object) -> NoReturn:
    if code is None:
        os._exit(0)
    if isinstance(code, int):
        os._exit(code & 0xFF)
    print(code, file=sys.stderr)
    os._exit(1)


def _send_files(files: CallFiles, link: channel.Channel) -> bool:
    """Sends what the call left in out. Returns False if the folders could not be emptied for the next."""
    if not files.are_used():
        return True
    try:
        for body in files.collect(link.options.get("max_file_bytes", 0)):
            link.send(channel.FILE, values.pack(body))
        files.empty()
    except (OSError, RecursionError):
        return False
    return True
