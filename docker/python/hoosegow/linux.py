"""The Linux calls that the standard library lacks, and what /proc and /sys tell."""

from __future__ import annotations

import ctypes
import os

_libc = ctypes.CDLL(None, use_errno=True)
_prctl = _libc.prctl
_IOPRIO_GET = 252 if os.uname().machine == "x86_64" else 31


def set_dumpable(dumpable: bool) -> None:
    """A process that is not dumpable hides its memory and descriptors from others of the same user."""
    if _prctl(4, dumpable, None, None, None) != 0:
        raise OSError(ctypes.get_errno(), "prctl")


def io_priority() -> int:
    return int(_libc.syscall(_IOPRIO_GET, 1, 0))


def read_text(path: str) -> bytes:
    """The start of a small file, or nothing if it does not exist."""
    try:
        fd = os.open(path, os.O_RDONLY)
    except FileNotFoundError:
        return b""
    try:
        return os.read(fd, 1 << 16)
    finally:
        os.close(fd)


def count_oom_kills() -> int:
    """The kernel's own count, under cgroup v2 or v1. Engines report such a kill late or not at all."""
    text = read_text("/sys/fs/cgroup/memory.events") or read_text("/sys/fs/cgroup/memory/memory.oom_control")
    return next((int(line[9:]) for line in text.splitlines() if line.startswith(b"oom_kill ")), 0)


def signal_all_others(number: int) -> bool:
    """Signals every process in the container but this one and the first. False if there are none."""
    try:
        os.kill(-1, number)
    except ProcessLookupError:
        return False
    return True


def write_all(fd: int, data: bytes | bytearray | memoryview) -> None:
    view = memoryview(data)
    while view:
        view = view[os.write(fd, view) :]
