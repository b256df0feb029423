"""The container's real streams, and the messages that the runner itself writes to them."""

from __future__ import annotations

import os

import msgpack

from . import channel, linux
from .inbox import Inbox

# With its header, a chunk of output fills one of the engine's frames.
CHUNK_SIZE = 32 * 1024 - 16

_ARRAY_OF_TWO = b"\x92"
_BYTES_WITH_16_BIT_LENGTH = b"\xc5"
_NEVER_USED = b"\xc1"
_STARTS = {kind: _ARRAY_OF_TWO + msgpack.packb(kind) for kind in ("stdout", "stderr", *channel.KINDS.values())}
_ACCEPTED = msgpack.packb(["accepted", None])
_OUT_OF_MEMORY = msgpack.packb(["raise", {"out_of_memory": True}])
_FEATURES = ["files", "kwargs", "host"]
_READY = {
    level: msgpack.packb(["ready", {"protocol": 1, "supports": [*_FEATURES, level]}]) for level in ("shared", "process")
}


class Host:
    """Gathers small messages into one write. A write raises BrokenPipeError once the host is gone."""

    def __init__(self) -> None:
        """Moves the real streams to other descriptors, so that no stray read or print reaches the protocol."""
        self.stdin = os.dup(0)
        self._stdout = os.dup(1)
        self._stderr = os.dup(2)
        self.fds = [self.stdin, self._stdout, self._stderr]
        self.inbox = Inbox()
        self._pending = bytearray()

        nothing = os.open(os.devnull, os.O_RDONLY)
        os.dup2(nothing, 0)
        os.close(nothing)
        os.dup2(2, 1)

    def write_ready(self, level: str) -> None:
        self._pending += _READY[level]

    def write_accepted(self) -> None:
        self._pending += _ACCEPTED

    def write_kind(self, kind: str) -> None:
        """Starts a message. Its body must follow."""
        self._pending += _STARTS[kind]

    def write_body(self, part: bytes) -> None:
        self._pending += part

    def write_output(self, kind: str, data: bytes) -> None:
        self._pending += _STARTS[kind] + _BYTES_WITH_16_BIT_LENGTH + len(data).to_bytes(2, "big")
        self._pending += data
        if len(self._pending) >= CHUNK_SIZE:
            self.flush()

    def write_out_of_memory(self) -> None:
        self._pending += _OUT_OF_MEMORY

    def write_garbage(self) -> None:
        """Passes on the fact that the worker wrote nonsense, as the one byte that MessagePack never uses."""
        self._pending += _NEVER_USED

    def write_real_stderr(self, data: bytes) -> None:
        linux.write_all(self._stderr, data)

    def flush(self) -> None:
        if self._pending:
            pending = self._pending
            self._pending = bytearray()
            linux.write_all(self._stdout, pending)
