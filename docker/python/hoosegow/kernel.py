"""What a call can leave in the kernel, read by system calls, since not every kernel's /proc shows it.

A reading that fails raises OSError, unless the system call that would change the same thing is missing or forbidden
too. Then no call can have used it.
"""

from __future__ import annotations

import ctypes
import errno
import os
import resource
from collections.abc import Callable
from typing import Any

from .libc import libc
from .linux import read_small_file

_IS_X64 = os.uname().machine == "x86_64"
_MQ_OPEN = 240 if _IS_X64 else 180
_IOPRIO_SET = 251 if _IS_X64 else 30
_IOPRIO_GET = 252 if _IS_X64 else 31
_SCHED_SETATTR = 314 if _IS_X64 else 274
_SCHED_GETATTR = 315 if _IS_X64 else 275

_THIS_PROCESS = 0
_IOPRIO_WHO_PROCESS = 1
_SCHED_ATTR_SIZE = 56
_EVERY_LIMIT = range(16)

# Each command fills a structure that starts with ints, one of which counts the objects, with or without a key.
_SHM_INFO = 14
_SEM_INFO = 19
_MSG_INFO = 12
_SHM_USED_IDS = 0
_SEM_USED_IDS = 7
_MSG_USED_IDS = 0

# Arguments with which a system call that works changes nothing, and fails with EINVAL or ENOENT.
_INVALID = -1
_UNUSED_KEY = 0x686F6F73
_UNUSED_NAME = b"hoosegow-probe"

_syscall = libc.syscall
_answer = (ctypes.c_int * 32)()


def inherited_settings() -> tuple[object, ...]:
    """Any process of the same user can change these for this one, and its children would inherit them."""
    return (
        list(map(resource.getrlimit, _EVERY_LIMIT)),
        os.getpriority(os.PRIO_PROCESS, _THIS_PROCESS),
        os.sched_getscheduler(_THIS_PROCESS),
        os.sched_getaffinity(_THIS_PROCESS),
        _scheduler_attributes(),
        _io_priority(),
    )


def session_priority() -> bytes | None:
    """Every process of a session can set this for all of it. A kernel without the file has no other way to do so."""
    return read_small_file("/proc/self/autogroup")


def count_system_v_objects() -> int:
    return _count_shared_memory() + _count_semaphore_sets() + _count_message_queues()


def has_posix_queues() -> bool:
    return not _is_out_of_reach(_syscall(_MQ_OPEN, _UNUSED_NAME, os.O_RDONLY, 0, None))


def _scheduler_attributes() -> bytes:
    if _syscall(_SCHED_GETATTR, _THIS_PROCESS, _answer, _SCHED_ATTR_SIZE, 0) >= 0:
        return bytes(_answer)[:_SCHED_ATTR_SIZE]
    _raise_if_usable("sched_getattr", lambda: _syscall(_SCHED_SETATTR, _INVALID, None, 0))
    return b""


def _io_priority() -> int:
    priority: int = _syscall(_IOPRIO_GET, _IOPRIO_WHO_PROCESS, _THIS_PROCESS)
    if priority < 0:
        _raise_if_usable("ioprio_get", lambda: _syscall(_IOPRIO_SET, _INVALID, 0, 0))
    return priority


def _count_shared_memory() -> int:
    if libc.shmctl(0, _SHM_INFO, _answer) >= 0:
        return int(_answer[_SHM_USED_IDS])
    _raise_if_usable("shmctl", lambda: libc.shmget(_UNUSED_KEY, 0, 0))
    return 0


def _count_semaphore_sets() -> int:
    if libc.semctl(0, 0, _SEM_INFO, _answer) >= 0:
        return int(_answer[_SEM_USED_IDS])
    _raise_if_usable("semctl", lambda: libc.semget(_UNUSED_KEY, 0, 0))
    return 0


def _count_message_queues() -> int:
    if libc.msgctl(0, _MSG_INFO, _answer) >= 0:
        return int(_answer[_MSG_USED_IDS])
    _raise_if_usable("msgctl", lambda: libc.msgget(_UNUSED_KEY, 0))
    return 0


def _raise_if_usable(failed_reading: str, try_to_use: Callable[[], Any]) -> None:
    number = ctypes.get_errno()
    if not _is_out_of_reach(try_to_use()):
        raise OSError(number, f"{failed_reading}: {os.strerror(number)}")


def _is_out_of_reach(result: int) -> bool:
    """Whether the system call that has just returned is one that the kernel lacks, or that seccomp forbids."""
    return result < 0 and ctypes.get_errno() in (errno.ENOSYS, errno.EPERM)
