"""Interrupts a cell as Ctrl-C would. If that does not end it, the host kills the container."""

from __future__ import annotations

import signal
from types import FrameType

_SECONDS_BEFORE_RETRY = 0.01


class TimeLimit:
    def __init__(self, seconds: float | None) -> None:
        self._seconds = seconds
        self._is_running = False
        self.was_reached = False

    def __enter__(self) -> None:
        self._is_running = True
        if self._seconds is not None:
            signal.signal(signal.SIGALRM, self._interrupt)
            signal.setitimer(signal.ITIMER_REAL, self._seconds)

    def __exit__(self, *_: object) -> None:
        self._is_running = False
        signal.setitimer(signal.ITIMER_REAL, 0)

    def _interrupt(self, _: int, frame: FrameType | None) -> None:
        if not self._is_running:
            return
        if _is_writing_to_host(frame):
            signal.setitimer(signal.ITIMER_REAL, _SECONDS_BEFORE_RETRY)
            return
        self.was_reached = True
        raise KeyboardInterrupt


def _is_writing_to_host(frame: FrameType | None) -> bool:
    """Half a message would break the protocol, and lose the notebook."""
    while frame is not None:
        if frame.f_globals.get("__name__") == "hoosegow.channel":
            return True
        frame = frame.f_back
    return False
