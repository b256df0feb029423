"""The worker's end of its link to the warden. Each message is one byte for its kind, then one MessagePack value."""

from __future__ import annotations

import _thread
import os
import sys
from typing import Any

from . import linux, values

READY = 1
YIELD = 2
CHECKPOINT = 3
FILE = 4
RETIRE = 5
RETURN = 6
RAISE = 7
HOST = 8
KINDS = {
    YIELD: "yield",
    CHECKPOINT: "checkpoint",
    FILE: "file",
    RETIRE: "retire",
    RETURN: "return",
    RAISE: "raise",
    HOST: "host",
}

_MAX_CHECKPOINT = 64 * 1024

# A smaller body is copied so that it goes in one write with its kind.
_LARGE_BODY = 4096

_current: Channel | None = None


def during_call() -> Channel | None:
    return _current if _current is not None and _current.in_call else None


def current() -> Channel:
    if (link := during_call()) is None:
        raise RuntimeError("This works only during a call, and not in a child process.")
    return link


class Channel:
    def __init__(self) -> None:
        global _current
        _current = self
        self._messages = self.answers = -1
        self._open_fds: list[int] = []
        self._lock = _thread.allocate_lock()
        self.in_call = False
        self.options: dict[str, Any] = {}
        os.register_at_fork(after_in_child=self.close)

    def open(self, calls: int, messages: int, answers: int) -> None:
        """The link is kept from the inmate's children, whether they run another program or only fork."""
        self._messages = messages
        self.answers = answers
        self._open_fds += (calls, messages, answers)
        for fd in self._open_fds:
            os.set_inheritable(fd, False)

    def close(self) -> None:
        self.in_call = False
        while self._open_fds:
            os.close(self._open_fds.pop())

    @property
    def is_closed(self) -> bool:
        return not self._open_fds

    def send(self, kind: int, body: bytes) -> None:
        _flush_standard_streams()
        with self._lock:
            self._write(kind, body)
            if kind == YIELD:
                self._await_acknowledgement()

    def is_serving(self, options: dict[str, Any]) -> bool:
        """Whether the call that came with these options still runs."""
        return self.in_call and self.options is options

    def send_request(self, options: dict[str, Any], body: bytes) -> None:
        """Asks for a host function, unless the call that came with these options has ended."""
        _flush_standard_streams()
        with self._lock:
            if self.is_serving(options):
                self._write(HOST, body)

    def send_yield(self, items: tuple[object, ...]) -> None:
        self.send(YIELD, values.pack(items))

    def send_checkpoint(self, value: object) -> None:
        body = values.pack(value)
        if len(body) > _MAX_CHECKPOINT:
            raise ValueError(f"A checkpoint may have {_MAX_CHECKPOINT} bytes, and this one has {len(body)}.")
        self.send(CHECKPOINT, body)

    def _write(self, kind: int, body: bytes) -> None:
        if len(body) < _LARGE_BODY:
            linux.write_all(self._messages, bytes([kind]) + body)
        else:
            linux.write_all(self._messages, bytes([kind]))
            linux.write_all(self._messages, body)

    def _await_acknowledgement(self) -> None:
        warden_is_gone = not os.read(self._messages, 1)
        if warden_is_gone:
            os._exit(1)


def _flush_standard_streams() -> None:
    """They are unbuffered, but an inmate may have replaced them."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except (AttributeError, OSError, ValueError):
            pass
