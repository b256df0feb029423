"""Descriptors, signals, and what /proc and /sys tell."""

from __future__ import annotations

import os

# What a pipe holds by default, and so the most that one read is likely to give.
READ_SIZE = 64 * 1024

# As in a shell, a process that a signal ended has this exit code plus the signal's number.
KILLED_BY_SIGNAL = 128

_EVERY_OTHER_PROCESS = -1
_OOM_COUNTERS = ("/sys/fs/cgroup/memory.events", "/sys/fs/cgroup/memory/memory.oom_control")


def read_small_file(path: str) -> bytes | None:
    """None if there is no such file. One read gives only about a page of a file in /proc."""
    try:
        fd = os.open(path, os.O_RDONLY)
    except FileNotFoundError:
        return None
    try:
        return os.read(fd, READ_SIZE)
    finally:
        os.close(fd)


def count_oom_kills() -> int:
    """The kernel's own count, under cgroup v2 or v1. Engines report such a kill late or not at all."""
    for path in _OOM_COUNTERS:
        for line in (read_small_file(path) or b"").splitlines():
            if line.startswith(b"oom_kill "):
                return int(line.removeprefix(b"oom_kill "))
    return 0


def signal_all_others(number: int) -> bool:
    """Signals every process in the container but this one and the first. False if there are none."""
    try:
        os.kill(_EVERY_OTHER_PROCESS, number)
    except ProcessLookupError:
        return False
    return True


def write_all(fd: int, data: bytes | bytearray | memoryview) -> None:
    written = os.write(fd, data)
    while written < len(data):
        written += os.write(fd, memoryview(data)[written:])
