"""Moves bytes between the host and one worker, on one thread, so a fork bomb cannot starve it of threads.

It writes every message's kind itself and lets exactly one value through after it, so a worker cannot forge "ready".
"""

from __future__ import annotations

import enum
import os
import select
import signal
import time
from collections.abc import Callable
from typing import NamedTuple

import msgpack

from . import channel, linux

# With its header, a chunk fills one of the engine's frames.
_CHUNK = 32 * 1024 - 16
_CHUNKS_IN_LARGEST_PIPE = (1 << 20) // _CHUNK + 1
_EXTENDED_CALL = 0x93
_ACCEPTED = msgpack.packb(["accepted", None])
_OUT_OF_MEMORY = msgpack.packb(["raise", {"out_of_memory": True}])
_READY = {
    once: msgpack.packb(["ready", {"protocol": 1, "supports": ["files", "process" if once else "shared"]}])
    for once in (False, True)
}
_PREFIXES = {code: b"\x92" + msgpack.packb(kind) for code, kind in channel.KINDS.items()}


class Host(NamedTuple):
    """The container's real streams."""

    stdin: int
    stdout: int
    stderr: int


class _State(enum.IntEnum):
    STARTING = enum.auto()
    IDLE = enum.auto()
    CLASSIC_CALL = enum.auto()
    EXTENDED_CALL = enum.auto()
    SPENT = enum.auto()
    ENDED = enum.auto()


class Relay:
    def __init__(
        self,
        host: Host,
        fds: list[int],
        reap: Callable[[], int | None],
        kill: Callable[[], object],
        one_call: bool,
        in_container: bool,
    ) -> None:
        out, err, self._calls, self._sent, self._acks = self._fds = fds
        self._host, self._reap, self._kill = host, reap, kill
        self._one_call, self._in_container = one_call, in_container
        self._outputs = {out: "stdout", err: "stderr"}
        self._state = _State.STARTING
        self._pending = bytearray()
        self._open = 0
        self._scanner = msgpack.Unpacker(max_buffer_size=0, read_size=1024)
        self._scanned = 0
        self._exit_code: int | None = None
        self._oom_kills = linux.count_oom_kills() if in_container else 0
        for fd in (out, err, self._acks):
            os.set_blocking(fd, False)

    @property
    def has_reaped(self) -> bool:
        return self._exit_code is not None

    def close(self) -> None:
        for fd in self._fds:
            os.close(fd)

    def run(self) -> int | None:
        """Returns the container's exit code, or None when the worker has had its one call and another may follow."""
        try:
            code = self._pump()
            self._flush()
            return code
        except BrokenPipeError:
            return 0
        finally:
            self._kill()

    def _pump(self) -> int | None:
        stdin, sent = [self._host.stdin], [self._sent]
        reap_at = time.monotonic() + 0.01
        while self._state < _State.SPENT:
            self._flush()

            # Output waits while a message is half sent, and a call waits until the worker is ready.
            watched = (
                sent + ([] if self._open else list(self._outputs)) + ([] if self._state == _State.STARTING else stdin)
            )
            readable = select.select(watched, [], [], 0.002 if not sent else 1 if self._state == _State.IDLE else 0.02)[
                0
            ]
            if self._sent in readable:
                data = os.read(self._sent, 1 << 16)
                sent = sent if data else []
                self._from_worker(data)
                continue
            if any(fd in self._outputs for fd in readable):
                self._drain()
            if self._host.stdin in readable:
                stdin = stdin if self._from_host() else []
            elif not sent or time.monotonic() > reap_at:
                reap_at = time.monotonic() + 0.01
                self._exit_code = self._exit_code if self.has_reaped else self._reap()
                if self.has_reaped and not select.select(sent, [], [], 0)[0]:
                    self._drain()
                    self._report_oom_kill()
                    return self._exit_code

        if self._state == _State.SPENT:
            return None
        self._kill()
        self._drain()
        return 0

    def _from_host(self) -> bool:
        data = os.read(self._host.stdin, 1 << 16)
        if not data:
            # A classic host closes stdin after its call. Any other host is gone, or wants the call stopped.
            os.close(self._calls)
            self._state = self._state if self._state == _State.CLASSIC_CALL else _State.ENDED
            return False
        if self._state == _State.IDLE:
            self._state = _State.EXTENDED_CALL if data[0] == _EXTENDED_CALL else _State.CLASSIC_CALL
            if self._state == _State.EXTENDED_CALL:
                # Out before the worker sees a byte: the host repeats a call that was never accepted.
                self._pending += _ACCEPTED
                self._flush()
        try:
            linux.write_all(self._calls, data)
        except BrokenPipeError:
            pass
        return True

    def _from_worker(self, data: bytes) -> None:
        while data and self._state < _State.SPENT:
            if not self._open:
                self._begin(data[0])
                data = data[1:]
                continue
            self._scanner.feed(data)
            self._scanned += len(data)
            try:
                self._scanner.skip()
            except msgpack.OutOfData:
                self._pending += data
                return
            except (ValueError, msgpack.UnpackException):
                # The host's bounds are tighter, so it stops at the same byte or before, and tells the caller why.
                self._pending += data
                self._state = _State.ENDED
                return
            length = len(data) - (self._scanned - self._scanner.tell())
            self._pending += data[:length]
            data = data[length:]
            if data or self._scanned > 1 << 20:
                self._scanner, self._scanned = msgpack.Unpacker(max_buffer_size=0, read_size=1024), 0
            self._end()

    def _begin(self, code: int) -> None:
        self._drain()
        if code == channel.READY and self._state == _State.STARTING:
            self._pending += _READY[self._one_call]
            self._state = _State.IDLE
        elif code in _PREFIXES:
            self._pending += _PREFIXES[code]
            self._open = code
        else:
            # The one byte that MessagePack never uses tells the host that the worker wrote nonsense.
            self._pending += b"\xc1"
            self._state = _State.ENDED

    def _end(self) -> None:
        if self._open == channel.YIELD:
            # The worker waits for this, so that what it prints next cannot overtake the yield.
            try:
                os.write(self._acks, b".")
            except (BlockingIOError, BrokenPipeError):
                pass
        elif self._open in (channel.RETURN, channel.RAISE):
            self._state = (
                _State.ENDED if self._state != _State.EXTENDED_CALL else _State.SPENT if self._one_call else _State.IDLE
            )
        self._open = 0

    def _drain(self) -> None:
        """Forwards all that the pipes held on entry. A writer that never stops cannot keep it here."""
        for fd in [] if self._open else select.select(list(self._outputs), [], [], 0)[0]:
            for _ in range(_CHUNKS_IN_LARGEST_PIPE):
                try:
                    data = os.read(fd, _CHUNK)
                except BlockingIOError:
                    break
                if not data:
                    del self._outputs[fd]
                    break
                self._forward(self._outputs[fd], data)
                if len(data) < _CHUNK:
                    break

    def _forward(self, kind: str, data: bytes) -> None:
        # Nothing may come before "ready", and a classic host knows only the real stderr.
        if self._state == _State.STARTING or (kind == "stderr" and self._state == _State.CLASSIC_CALL):
            linux.write_all(self._host.stderr, data)
        else:
            self._pending += b"\x92\xa6%b\xc5%b" % (kind.encode(), len(data).to_bytes(2, "big"))
            self._pending += data
            if len(self._pending) >= _CHUNK:
                self._flush()

    def _flush(self) -> None:
        if self._pending:
            pending, self._pending = self._pending, bytearray()
            linux.write_all(self._host.stdout, pending)

    def _report_oom_kill(self) -> None:
        in_call = self._state in (_State.CLASSIC_CALL, _State.EXTENDED_CALL) and not self._open
        if (
            in_call
            and self._in_container
            and self._exit_code == 128 + signal.SIGKILL
            and linux.count_oom_kills() > self._oom_kills
        ):
            self._pending += _OUT_OF_MEMORY
