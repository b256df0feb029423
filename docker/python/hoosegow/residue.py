"""Everything that one call could leave for the next in process isolation.

Processes and files are removed. What cannot be undone is compared with how it was at the start, and any difference or
error ends the container. Where a check cannot be made at all, the level is refused before the first call.
"""

from __future__ import annotations

import os
import signal
import time

from . import kernel, linux
from .scratch import Refusal, Scratch

__all__ = ["Refusal", "Residue"]

_SECONDS_BETWEEN_KILLS = 0.001


class Residue:
    def __init__(self) -> None:
        """Call it from a child of the first process. Raises Refusal if calls could not be kept apart."""
        try:
            _require_closed_warden()
            self._scratch = Scratch()
            if kernel.has_posix_queues() and not self._scratch.holds_posix_queues:
                raise Refusal("a call could leave POSIX message queues, and no mqueue mount lists them")
            self._settings = _settings()
            self._had_system_v_objects = kernel.count_system_v_objects() > 0
        except OSError as error:
            raise Refusal(f"the runner cannot check what a call leaves behind ({error})") from error

    def clear(self) -> bool:
        """Whether the container is now as good as new."""
        while linux.signal_all_others(signal.SIGKILL):
            time.sleep(_SECONDS_BETWEEN_KILLS)

        # A count cannot show what a call did to an object that was there before it.
        if self._had_system_v_objects or kernel.count_system_v_objects() > 0:
            return False
        return self._scratch.restore() and _settings() == self._settings


def _settings() -> object:
    return kernel.inherited_settings(), kernel.session_priority()


def _require_closed_warden() -> None:
    """Through the runner's descriptors a call could forge "ready" and read the next call. gVisor leaves them open."""
    for path, flags in (("/proc/1/fd/0", os.O_PATH), ("/proc/1/mem", os.O_RDONLY)):
        try:
            os.close(os.open(path, flags))
        except (PermissionError, FileNotFoundError):
            continue
        raise Refusal(f"this kernel lets a call open the runner's descriptors or memory ({path}), as gVisor does")
