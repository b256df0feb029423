"""Starting and collecting the runner's processes."""

from __future__ import annotations

import _socket
import os
import sys
from collections.abc import Callable, Iterable, Sequence

# By name, because looking up an attribute for the first time writes to more pages, which a fork has to copy.
from os import O_WRONLY, close as close_fd, dup2, open as open_fd, setpgid, write

from . import linux
from .libc import set_dumpable

FAILED = 1

_FIRST_TO_BE_KILLED = b"1000"


def fork(body: Callable[..., int], *arguments: object) -> int:
    """Runs the body in a new process, which exits with what it returns. Gives that process's id."""
    pid = os.fork()
    if pid == 0:
        code = FAILED
        try:
            code = body(*arguments)
        except BaseException as error:
            sys.excepthook(type(error), error, error.__traceback__)
        finally:
            os._exit(code)
    return pid


def become_worker(fds: Sequence[int]) -> tuple[int, int, int]:
    """Does in a fork what the native warden does for a worker that it starts. Returns the ends of the link."""
    stdout, stderr, calls, messages, answers = fds
    dup2(stdout, 1)
    dup2(stderr, 2)
    close_fd(stdout)
    close_fd(stderr)
    setpgid(0, 0)
    set_dumpable(dumpable=True)
    _volunteer_for_oom_kill()
    return calls, messages, answers


def _volunteer_for_oom_kill() -> None:
    """At the memory limit the kernel should pick this process, so that the warden lives to report it."""
    try:
        fd = open_fd(b"/proc/self/oom_score_adj", O_WRONLY)
        write(fd, _FIRST_TO_BE_KILLED)
        close_fd(fd)
    except OSError:
        # The kernel then picks the largest process, which is nearly always this one too.
        pass


def reap(worker: int) -> int | None:
    """Collects every ended child, since orphans come to the first process. Returns the worker's exit code, if any."""
    code = None
    while True:
        try:
            pid, status = os.waitpid(-1, os.WNOHANG)
        except ChildProcessError:
            return code
        if pid == 0:
            return code
        if pid == worker:
            code = exit_code(status)


def exit_code(status: int) -> int:
    if os.WIFSIGNALED(status):
        return linux.KILLED_BY_SIGNAL + os.WTERMSIG(status)
    return os.WEXITSTATUS(status)


def pipes() -> tuple[list[int], list[int]]:
    """The relay's ends, then the worker's, of: stdout, stderr, calls, messages, answers."""
    read_stdout, write_stdout = os.pipe()
    read_stderr, write_stderr = os.pipe()
    read_calls, write_calls = os.pipe()

    # Like a pipe, but acknowledgements can travel the other way.
    read_messages, write_messages = (end.detach() for end in _socket.socketpair())
    read_answers, write_answers = os.pipe()
    return (
        [read_stdout, read_stderr, write_calls, read_messages, write_answers],
        [write_stdout, write_stderr, read_calls, write_messages, read_answers],
    )


def close(fds: Iterable[int]) -> None:
    for fd in fds:
        close_fd(fd)
