"""The worker's end of its link to the relay. Each message is one byte for its kind, then one MessagePack value."""

from __future__ import annotations

import _thread
import os
import sys
from typing import Any

from . import linux, values

READY, YIELD, CHECKPOINT, FILE, RETIRE, RETURN, RAISE = range(1, 8)
KINDS = {YIELD: "yield", CHECKPOINT: "checkpoint", FILE: "file", RETIRE: "retire", RETURN: "return", RAISE: "raise"}
_MAX_CHECKPOINT = 64 * 1024

_current: Channel | None = None


def current() -> Channel:
    if _current is None or not _current.in_call:
        raise RuntimeError("This works only during a call, and not in a child process.")
    return _current


class Channel:
    def __init__(self, sent: int, acks: int) -> None:
        global _current
        _current = self
        self._sent, self._acks = sent, acks
        self._lock = _thread.allocate_lock()
        self.in_call = False
        self.options: dict[str, Any] = {}

    def send(self, kind: int, body: bytes) -> None:
        # The standard streams are unbuffered, but an inmate may have replaced them.
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except (AttributeError, OSError, ValueError):
                pass
        with self._lock:
            if len(body) < 4096:
                linux.write_all(self._sent, bytes([kind]) + body)
            else:
                linux.write_all(self._sent, bytes([kind]))
                linux.write_all(self._sent, body)
            if kind == YIELD and not os.read(self._acks, 1):
                os._exit(1)

    def send_yield(self, items: tuple[object, ...]) -> None:
        self.send(YIELD, values.pack(items))

    def send_checkpoint(self, value: object) -> None:
        body = values.pack(value)
        if len(body) > _MAX_CHECKPOINT:
            raise ValueError(f"A checkpoint may have {_MAX_CHECKPOINT} bytes, and this one has {len(body)}.")
        self.send(CHECKPOINT, body)
