"""Starting and collecting the runner's processes."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable

from . import linux

FAILED = 1


def fork(body: Callable[[], int]) -> int:
    """Runs the body in a new process, which exits with what it returns. Gives that process's id."""
    pid = os.fork()
    if pid == 0:
        code = FAILED
        try:
            code = body()
        except BaseException as error:
            sys.excepthook(type(error), error, error.__traceback__)
        finally:
            os._exit(code)
    return pid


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
    """The relay's ends, then the worker's, of: stdout, stderr, calls, messages, acknowledgements, answers."""
    read_stdout, write_stdout = os.pipe()
    read_stderr, write_stderr = os.pipe()
    read_calls, write_calls = os.pipe()
    read_messages, write_messages = os.pipe()
    read_acks, write_acks = os.pipe()
    read_answers, write_answers = os.pipe()
    return (
        [read_stdout, read_stderr, write_calls, read_messages, write_acks, write_answers],
        [write_stdout, write_stderr, read_calls, write_messages, read_acks, read_answers],
    )


def close(fds: Iterable[int]) -> None:
    for fd in fds:
        os.close(fd)
