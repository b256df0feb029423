"""The process that runs the inmate's code: it takes calls from the warden, one at a time.

In process isolation every page that this touches is copied, for each call. That is most of a call's cost, and the
reason why the usual path here calls into C where it can, and leaves the standard library's Python code alone.
"""

from __future__ import annotations

import _thread
import os
import select
import sys
from collections.abc import Callable
from typing import Any, NoReturn

import msgpack

from . import channel, errors, linux, startup, values
from .files import CallFiles
from .methods import Methods

_NIL = b"\xc0"
_ONLY_ASK = 0
_LARGEST_CALL_OF_KEPT_READER = 64 * 1024

# A call that is queued at the host comes only after a round trip.
_SECONDS_FOR_QUEUED_CALL = 0.05


class Worker:
    def __init__(self, *, is_reused: bool, in_container: bool) -> None:
        self._is_reused = is_reused
        self._in_container = in_container
        self._link = channel.Channel()
        self._reader = values.reader()

    def serve(self, fds: tuple[int, int, int], files: CallFiles, load: Callable[[], Methods]) -> int:
        """Takes calls until no more will come, and returns the exit code."""
        calls, messages, answers = fds
        link = self._link
        link.open(calls, messages, answers)
        files.enter()
        methods = load()

        usual_company = self._company()
        link.send(channel.READY, b"")
        if self._is_reused and not select.select([calls], [], [], _SECONDS_FOR_QUEUED_CALL)[0]:
            methods.prepare()
        while (call := self._receive(calls)) is not None:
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
                if not is_tidy or self._company() != usual_company:
                    link.send(channel.RETIRE, _NIL)
            link.send(kind, body)
        link.close()
        return 0

    def _company(self) -> tuple[int, bool] | None:
        """How many other threads there are, and whether the container holds any process but the warden and this one."""
        if not self._is_reused:
            return None
        return _thread._count(), self._in_container and linux.signal_all_others(_ONLY_ASK)

    def _receive(self, calls: int) -> list[Any] | None:
        """Waits for a whole call. None means that none will come."""
        size = 0
        while data := os.read(calls, linux.READ_SIZE):
            size += len(data)
            self._reader.feed(data)
            try:
                call: list[Any] = self._reader.unpack()
            except msgpack.OutOfData:
                continue
            if size > _LARGEST_CALL_OF_KEPT_READER:
                self._reader = values.reader()
            return call
        return None


def serve_inmate(folder: str, fds: tuple[int, int, int], *, in_container: bool) -> int:
    """For a worker that loads the inmate itself, and may be given many calls."""

    def load() -> Methods:
        methods = Methods.of_inmate(folder)
        startup.run_hooks()
        return methods

    return Worker(is_reused=True, in_container=in_container).serve(fds, CallFiles(), load)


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
