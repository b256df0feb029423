"""Calls to the host's functions, from any of the inmate's threads.

There is no thread of the runner's own. Those that wait take turns to read the answers, each for all of them.
"""

from __future__ import annotations

import _thread
import itertools
import os
import select
from collections.abc import Callable
from typing import Any

from . import channel, linux, values
from .inbox import ANSWER_HEADER_SIZE, answer_size

_MAX_ARGUMENTS = 256

# In seconds. The end of a call wakes nobody, so a thread that still waits has to look for it.
_WAIT_FOR_ANSWER = 0.05


class HostError(Exception):
    """A host function failed or refused, or its call has ended."""

    __module__ = "hoosegow"


def names() -> list[str]:
    link = channel.during_call()
    return _names_in(link.options) if link else []


def function(name: str) -> Callable[..., Any]:
    """It asks the call that runs when it is called, so it can be imported at the top, and kept in a lease."""
    if channel.during_call() and _match(name, names()) is None:
        raise AttributeError(_not_given(name, names()))

    def ask(*args: object, **kwargs: object) -> Any:
        return _ask(name, args, kwargs)

    ask.__name__ = ask.__qualname__ = name
    return ask


def _ask(name: str, args: tuple[object, ...], kwargs: dict[str, object]) -> Any:
    link = channel.during_call()
    if link is None:
        raise HostError("A host function works only during a call, and not in a child process.")
    options = link.options
    given_name = _match(name, _names_in(options))
    if given_name is None:
        raise HostError(_not_given(name, _names_in(options)))
    if len(args) + len(kwargs) > _MAX_ARGUMENTS:
        raise TypeError(f"A host function takes at most {_MAX_ARGUMENTS} arguments.")

    number = next(_numbers)
    request = values.pack([number, given_name, args, kwargs])
    answer = _switchboard.requests_of(link, options).exchange(number, request)
    error = answer.unpack()
    if error is not None:
        raise HostError(error)
    return answer.unpack()


def _names_in(options: dict[str, Any]) -> list[str]:
    return list(options.get("host_functions", ()))


def _match(name: str, given: list[str]) -> str | None:
    if name in given:
        return name
    return next((each for each in given if values.fold(each) == values.fold(name)), None)


def _not_given(name: str, given: list[str]) -> str:
    return f"The call has no host function '{name}'. It has: {', '.join(given) or 'none'}."


class _Requests:
    """Those of one call."""

    def __init__(self, link: channel.Channel, options: dict[str, Any]) -> None:
        self.options = options
        self._link = link
        self._unanswered: set[int] = set()
        self._awaited: dict[int, Any] = {}  # None until the answer has come

    def exchange(self, number: int, request: bytes) -> Any:
        """Returns a reader that stands at the answer's error."""
        self._awaited[number] = None
        try:
            self._wait_until(lambda: self._take_place(number))
            self._link.send_request(self.options, request)
            self._wait_until(lambda: self._awaited[number] is not None)
            return self._awaited[number]
        finally:
            del self._awaited[number]

    def take(self, number: int, answer: Any) -> None:
        """Drops a late answer to an earlier call, and one whose wait was interrupted."""
        self._unanswered.discard(number)
        if number in self._awaited:
            self._awaited[number] = answer

    def _take_place(self, number: int) -> bool:
        has_room: bool = len(self._unanswered) < self.options["max_concurrent_requests"]
        if has_room:
            self._unanswered.add(number)
        return has_room

    def _wait_until(self, is_done: Callable[[], bool]) -> None:
        while not _switchboard.check_or_take_turn(is_done, self._link.answers):
            if not self._link.is_serving(self.options):
                raise HostError("The call ended before the host function answered.")


class _Switchboard:
    """Reads the worker's answers, and hands them to the latest call that has asked."""

    def __init__(self) -> None:
        self._lock = _thread.allocate_lock()
        self._requests: _Requests | None = None
        self._turn = _thread.allocate_lock()  # held by the thread that reads
        self._unread = bytearray()

    def requests_of(self, link: channel.Channel, options: dict[str, Any]) -> _Requests:
        with self._lock:
            if not link.is_serving(options):
                raise HostError("The call has ended.")
            if self._requests is None or self._requests.options is not options:
                self._requests = _Requests(link, options)
            return self._requests

    def check_or_take_turn(self, is_done: Callable[[], bool], fd: int) -> bool:
        """True if it is done. Otherwise this thread reads once, or waits until the one that reads has."""
        mine = _thread.allocate_lock()
        with mine:
            with self._lock:
                if is_done():
                    return True
                if not self._turn.locked():
                    self._turn = mine
                turn = self._turn
            if turn is mine:
                self._read(fd)
            else:
                with turn:
                    pass
        return False

    def _read(self, fd: int) -> None:
        if select.select([fd], [], [], _WAIT_FOR_ANSWER)[0]:
            self._keep_next_piece(fd)
        while (answer := self._next_answer()) is not None:
            answer.read_array_header()
            with self._lock:
                if self._requests is not None:
                    self._requests.take(answer.unpack(), answer)

    def _keep_next_piece(self, fd: int) -> None:
        """Reads and keeps in one step, all in C. A signal's handler that raised in between would lose the piece."""
        size_before = len(self._unread)
        list(map(self._unread.extend, map(os.read, [fd], [linux.READ_SIZE])))
        warden_is_gone = len(self._unread) == size_before
        if warden_is_gone:
            os._exit(1)

    def _next_answer(self) -> Any:
        """A reader of the first answer, or None if that is not whole yet."""
        end = ANSWER_HEADER_SIZE + answer_size(self._unread)
        if len(self._unread) < end:
            return None
        reader = values.reader()
        reader.feed(self._unread[ANSWER_HEADER_SIZE:end])
        del self._unread[:end]
        return reader


_numbers = itertools.count(1)
_switchboard = _Switchboard()
