"""What is done once in a process, before its first call."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable

_hooks: list[Callable[[], object]] = []


def on_new_process(hook: Callable[[], object]) -> Callable[[], object]:
    """Runs the hook once in each process that serves calls, after the module has loaded and before the first call.

    In process isolation that is before every call, so it is the place to seed a generator of your own.
    """
    _hooks.append(hook)
    return hook


def run_hooks() -> None:
    for hook in _hooks:
        hook()


def apply_cpu_count() -> None:
    """Python reads this variable itself from 3.13 on. Without it, a pool starts a process for each core of the host."""
    count = os.environ.get("PYTHON_CPU_COUNT", "")
    if sys.version_info < (3, 13) and count.isdecimal() and int(count) > 0:
        os.cpu_count = lambda: int(count)
