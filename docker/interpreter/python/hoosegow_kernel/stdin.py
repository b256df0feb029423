"""Gives each cell its stdin as a real descriptor, so that child processes and native code read it too."""

from __future__ import annotations

import os
import sys
from typing import TextIO

_STDIN = 0

_empty: TextIO | None = None


def give(data: bytes) -> None:
    global _empty
    is_still_empty = _empty is not None and _empty is sys.stdin and not _empty.closed
    if data or not is_still_empty:
        sys.stdin = _open_with(data)
        _empty = None if data else sys.stdin


def _open_with(data: bytes) -> TextIO:
    fd = os.memfd_create("stdin")
    with open(fd, "wb", closefd=False) as file:
        file.write(data)
        file.seek(0)
    if fd != _STDIN:
        os.dup2(fd, _STDIN)
        os.close(fd)
    return open(_STDIN, encoding="utf-8", errors="surrogateescape", closefd=False)
