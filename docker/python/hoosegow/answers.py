"""The relay's end of the pipe on which a worker gets the answers of host functions."""

from __future__ import annotations

import os
from collections import deque


class AnswerPipe:
    """It never blocks: a worker that does not read must not keep the relay from seeing that the host is gone."""

    def __init__(self, fd: int) -> None:
        os.set_blocking(fd, False)
        self._fd = fd
        self._unwritten: deque[bytes] = deque()

    @property
    def waits_to_write(self) -> list[int]:
        return [self._fd] if self._unwritten else []

    def add(self, data: bytes) -> None:
        self._unwritten.append(data)
        self.write_what_fits()

    def write_what_fits(self) -> None:
        try:
            while self._unwritten:
                count = os.write(self._fd, self._unwritten[0])
                if rest := self._unwritten.popleft()[count:]:
                    self._unwritten.appendleft(rest)
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self._unwritten.clear()
