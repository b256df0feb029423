"""Everything that one call could leave for the next in process isolation.

Processes and files are removed. What cannot be undone is compared with how it was at the start, and any difference or
error ends the container.
"""

from __future__ import annotations

import os
import signal
import time

from . import linux


def writable_mounts() -> list[str]:
    mounts = []
    for line in linux.read_text("/proc/self/mounts").decode().splitlines():
        _, path, kind, options, *_ = line.split(" ")

        # /dev is a tmpfs too, but only root can write there.
        if (
            kind in ("tmpfs", "mqueue")
            and options.startswith("rw")
            and path != "/dev"
            and not path.startswith(("/proc/", "/sys/"))
        ):
            mounts.append(path.replace("\\040", " "))
    return [path for path in mounts if os.path.isdir(path)]


def empty(folder: str) -> None:
    """Deletes what a folder holds, without following links."""
    for entry in list(os.scandir(folder)):
        if entry.is_dir(follow_symlinks=False):
            empty(entry.path)
            os.rmdir(entry.path)
        else:
            os.unlink(entry.path)


def clear(scratch: list[str]) -> None:
    while linux.signal_all_others(signal.SIGKILL):
        time.sleep(0.001)
    for mount in scratch:
        empty(mount)


def fingerprint(scratch: list[str]) -> object:
    return (
        [linux.read_text(f"/proc/sysvipc/{kind}") for kind in ("shm", "sem", "msg")],
        [(os.listdir(mount), _attributes(mount)) for mount in scratch],
        inherited(),
    )


def inherited() -> object:
    """Any process of the same user can change these for this one, and its children would inherit them."""
    return (
        linux.read_text("/proc/self/limits"),
        os.getpriority(os.PRIO_PROCESS, 0),
        os.sched_getscheduler(0),
        os.sched_getaffinity(0),
        linux.io_priority(),
    )


def _attributes(path: str) -> list[str]:
    try:
        return os.listxattr(path)
    except OSError:
        return []
