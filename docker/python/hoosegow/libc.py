"""The Linux calls that the standard library lacks. Apart, because a plain worker can do without ctypes."""

from __future__ import annotations

import ctypes

_PR_SET_DUMPABLE = 4
_PR_SET_CHILD_SUBREAPER = 36

libc = ctypes.CDLL(None, use_errno=True)
_prctl = libc.prctl


def set_dumpable(*, dumpable: bool) -> None:
    """A process that is not dumpable hides its memory and descriptors from others of the same user."""
    _set(_PR_SET_DUMPABLE, dumpable)


def adopt_orphans() -> None:
    _set(_PR_SET_CHILD_SUBREAPER, True)


def _set(option: int, is_on: bool) -> None:
    if _prctl(option, is_on, None, None, None) != 0:
        raise OSError(ctypes.get_errno(), "prctl")
