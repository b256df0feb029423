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

import msgpack

from . import channel, linux, processes
from .answers import AnswerPipe
from .streams import CHUNK_SIZE, Host

_EXTENDED_CALL_MARK = 0x93
_LARGEST_PIPE = 1024 * 1024
_CHUNKS_IN_LARGEST_PIPE = _LARGEST_PIPE // CHUNK_SIZE + 1
_LARGEST_KEPT_BUFFER = 1024 * 1024

# In seconds. A worker's end wakes nobody while its children hold its pipes, so the relay looks for it now and then.
_WAIT_WHEN_EXITING = 0.002
_WAIT_WHEN_BUSY = 0.02
_WAIT_WHEN_IDLE = 1
_BETWEEN_REAPS = 0.01


class _State(enum.Enum):
    STARTING = enum.auto()  # until the worker is ready
    IDLE = enum.auto()  # until the first byte of a call
    CLASSIC_CALL = enum.auto()  # until its result, which ends the container
    EXTENDED_CALL = enum.auto()  # until its result
    SPENT = enum.auto()  # the worker has had its one call, and another worker may follow
    DISMISSED = enum.auto()  # the worker must go, and the container with it
    EXITED = enum.auto()  # the worker ended by itself


_IN_CALL = (_State.CLASSIC_CALL, _State.EXTENDED_CALL)
_FINAL = (_State.SPENT, _State.DISMISSED, _State.EXITED)


class Relay:
    def __init__(
        self,
        host: Host,
        fds: list[int],
        *,
        level: str,
        reap: Callable[[], int | None],
        kill: Callable[[], object],
        in_container: bool,
    ) -> None:
        """The level is what "ready" promises: "process" for a worker that takes one call, and otherwise "shared"."""
        stdout, stderr, self._calls, self._messages, self._answers_fd = fds
        self._fds = fds
        self._host = host
        self._level = level
        self._reap = reap
        self._kill = kill
        self._oom_kills_before = linux.count_oom_kills() if in_container else None

        self._state = _State.STARTING
        self._outputs = {stdout: "stdout", stderr: "stderr"}
        self._inputs = {self._messages, host.stdin}
        self._half_sent: int | None = None
        self._answers: AnswerPipe | None = None  # from the worker's first request on
        self._scanner = _ValueScanner()
        self._next_reap = time.monotonic() + _BETWEEN_REAPS
        self._exit_code: int | None = None
        for fd in (stdout, stderr, self._messages):
            os.set_blocking(fd, False)

    @property
    def is_spent(self) -> bool:
        return self._state is _State.SPENT

    @property
    def has_reaped(self) -> bool:
        return self._exit_code is not None

    def run(self) -> int:
        """Returns the container's exit code, which counts unless the worker is spent."""
        try:
            while self._state not in _FINAL:
                self._host.flush()
                self._take_next_event()
            if self._state is _State.DISMISSED:
                self._kill()
                self._drain_output()
            self._host.flush()
        except BrokenPipeError:
            self._state = _State.DISMISSED
        finally:
            self._kill()
        if self._state is _State.EXITED and self._exit_code is not None:
            return self._exit_code
        return 0

    def close(self) -> None:
        processes.close(self._fds)

    def _take_next_event(self) -> None:
        readable = self._wait()
        if self._messages in readable:
            self._read_worker()
            return
        if not self._outputs.keys().isdisjoint(readable):
            self._drain_output()
        if self._host.stdin in readable:
            self._read_host()
        elif self._messages not in self._inputs or time.monotonic() > self._next_reap:
            self._look_for_exit()

    def _wait(self) -> list[int]:
        """Returns what can be read. Answers that did not fit their pipe go on meanwhile."""
        if self._answers is None:
            return _readable(self._watched(), self._patience())
        readable, writable, _ = select.select(self._watched(), self._answers.waits_to_write, [], self._patience())
        if writable:
            self._answers.write_what_fits()
        return readable

    def _watched(self) -> list[int]:
        """A call waits until the worker is ready, and output waits while a message is half sent."""
        fds = list(self._inputs)
        if self._state is _State.STARTING:
            fds.remove(self._host.stdin)
        if self._half_sent is None:
            fds.extend(self._outputs)
        return fds

    def _patience(self) -> float:
        if self._messages not in self._inputs:
            return _WAIT_WHEN_EXITING
        return _WAIT_WHEN_IDLE if self._state is _State.IDLE else _WAIT_WHEN_BUSY

    def _read_host(self) -> None:
        data = os.read(self._host.stdin, linux.READ_SIZE)
        if not data:
            self._on_end_of_calls()
            return
        answers, call = self._host.inbox.split(data)

        # Before this worker has asked, an answer can only be a late one for an earlier worker.
        if answers and self._answers is not None:
            self._answers.add(answers)
        if call:
            self._pass_call(call)

    def _pass_call(self, data: bytes) -> None:
        if self._state is _State.IDLE:
            self._on_call(first_byte=data[0])
        try:
            linux.write_all(self._calls, data)
        except BrokenPipeError:
            pass

    def _on_call(self, first_byte: int) -> None:
        if first_byte != _EXTENDED_CALL_MARK:
            self._state = _State.CLASSIC_CALL
            return

        # Out before the worker sees a byte: the host repeats a call that was never accepted.
        self._host.write_accepted()
        self._host.flush()
        self._state = _State.EXTENDED_CALL

    def _on_end_of_calls(self) -> None:
        self._inputs.remove(self._host.stdin)
        os.close(self._calls)

        # A classic host closes stdin after its call. Any other host is gone, or wants the call stopped.
        if self._state is not _State.CLASSIC_CALL:
            self._state = _State.DISMISSED

    def _read_worker(self) -> None:
        try:
            data = os.read(self._messages, linux.READ_SIZE)
        except ConnectionResetError:
            # The worker has ended with an acknowledgement unread.
            data = b""
        if not data:
            self._inputs.remove(self._messages)
        while data and self._state not in _FINAL:
            if self._half_sent is None:
                self._on_message_start(data[0])
                data = data[1:]
            else:
                data = self._pass_body(data)

    def _on_message_start(self, code: int) -> None:
        self._drain_output()
        if code == channel.READY and self._state is _State.STARTING:
            self._host.write_ready(self._level)
            self._state = _State.IDLE
        elif code in channel.KINDS:
            self._host.write_kind(channel.KINDS[code])
            self._half_sent = code
        else:
            self._host.write_garbage()
            self._state = _State.DISMISSED

    def _pass_body(self, data: bytes) -> bytes:
        """Forwards what belongs to the message that is half sent, and returns the rest."""
        try:
            end = self._scanner.find_end(data)
        except (ValueError, msgpack.UnpackException):
            # The host's bounds are tighter, so it stops at the same byte or before, and tells the caller why.
            self._state = _State.DISMISSED
            end = None
        if end is None:
            self._host.write_body(data)
            return b""
        self._host.write_body(data[:end])
        self._on_message_end()
        return data[end:]

    def _on_message_end(self) -> None:
        if self._half_sent == channel.YIELD:
            self._acknowledge_yield()
        elif self._half_sent == channel.HOST:
            self._host.inbox.end_call()
            self._answers = self._answers or AnswerPipe(self._answers_fd)
        elif self._half_sent in (channel.RETURN, channel.RAISE):
            self._host.inbox.end_call()
            self._state = self._state_after_result()
        self._half_sent = None

    def _acknowledge_yield(self) -> None:
        """The worker waits for this, so that what it prints next cannot overtake the yield."""
        try:
            os.write(self._messages, b".")
        except (BlockingIOError, ConnectionError):
            pass

    def _state_after_result(self) -> _State:
        if self._state is not _State.EXTENDED_CALL:
            return _State.DISMISSED
        return _State.SPENT if self._level == "process" else _State.IDLE

    def _look_for_exit(self) -> None:
        self._next_reap = time.monotonic() + _BETWEEN_REAPS
        if not self.has_reaped:
            self._exit_code = self._reap()
        if not self.has_reaped or self._has_unread_messages():
            return
        self._drain_output()
        if self._state in _IN_CALL and self._half_sent is None and self._was_killed_for_memory():
            self._host.write_out_of_memory()
        self._state = _State.EXITED

    def _has_unread_messages(self) -> bool:
        return self._messages in self._inputs and bool(_readable([self._messages], seconds=0))

    def _was_killed_for_memory(self) -> bool:
        if self._oom_kills_before is None or self._exit_code != linux.KILLED_BY_SIGNAL + signal.SIGKILL:
            return False
        return linux.count_oom_kills() > self._oom_kills_before

    def _drain_output(self) -> None:
        if self._half_sent is None:
            for fd in _readable(list(self._outputs), seconds=0):
                self._drain_pipe(fd)

    def _drain_pipe(self, fd: int) -> None:
        """Forwards all that the pipe held on entry. A writer that never stops cannot keep the relay here."""
        for _ in range(_CHUNKS_IN_LARGEST_PIPE):
            try:
                data = os.read(fd, CHUNK_SIZE)
            except BlockingIOError:
                return
            if not data:
                del self._outputs[fd]
                return
            self._forward(self._outputs[fd], data)
            if len(data) < CHUNK_SIZE:
                return

    def _forward(self, kind: str, data: bytes) -> None:
        # Nothing may come before "ready", and a classic host knows only the real stderr.
        if self._state is _State.STARTING or (kind == "stderr" and self._state is _State.CLASSIC_CALL):
            self._host.write_real_stderr(data)
        else:
            self._host.write_output(kind, data)


class _ValueScanner:
    """Finds where one MessagePack value ends in a stream that is split anywhere."""

    def __init__(self) -> None:
        self._reset()

    def find_end(self, data: bytes) -> int | None:
        """How many of the bytes complete the value, or None if it needs more."""
        self._unpacker.feed(data)
        self._fed += len(data)
        try:
            self._unpacker.skip()
        except msgpack.OutOfData:
            return None
        surplus: int = self._fed - self._unpacker.tell()
        if surplus or self._fed > _LARGEST_KEPT_BUFFER:
            self._reset()
        return len(data) - surplus

    def _reset(self) -> None:
        self._unpacker = msgpack.Unpacker(max_buffer_size=0, read_size=1024)
        self._fed = 0


def _readable(fds: list[int], seconds: float) -> list[int]:
    return select.select(fds, [], [], seconds)[0]
