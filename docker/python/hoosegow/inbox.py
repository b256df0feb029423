"""Tells calls from the answers of host functions, which share stdin."""

from __future__ import annotations

ANSWER_HEADER_SIZE = 5

_ANSWER_MARK = 0xC6


def answer_size(header: bytes | bytearray) -> int:
    """How many bytes follow an answer's header."""
    return int.from_bytes(header[1:ANSWER_HEADER_SIZE], "big")


class Inbox:
    """It outlives a worker, because an answer can still be arriving when its call has ended."""

    def __init__(self) -> None:
        self._is_inside_call = False
        self._header = b""
        self._left_of_answer = 0

    def end_call(self) -> None:
        """A call is not scanned for its end. The worker shows that it has all of it, by a request or a result."""
        self._is_inside_call = False

    def split(self, data: bytes) -> tuple[bytes, bytes]:
        """What belongs to answers, and what follows that and belongs to a call."""
        position = 0
        while position < len(data) and not self._is_inside_call:
            position += self._step(data, position)
        return data[:position], data[position:]

    def _step(self, data: bytes, position: int) -> int:
        """Takes what belongs to one part of an answer, and returns its length."""
        if self._left_of_answer:
            taken = min(self._left_of_answer, len(data) - position)
            self._left_of_answer -= taken
            return taken
        if not self._header and data[position] != _ANSWER_MARK:
            self._is_inside_call = True
            return 0
        end = position + ANSWER_HEADER_SIZE - len(self._header)
        part = data[position:end]
        self._header += part
        if len(self._header) == ANSWER_HEADER_SIZE:
            self._left_of_answer = answer_size(self._header)
            self._header = b""
        return len(part)
