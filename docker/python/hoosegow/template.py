"""Process isolation: the loaded inmate, of which each worker is a copy.

A worker copies every page that it writes to, and Python writes to nearly every object that it reads. That is most of a
call's cost, so all that can be done before the fork is done here.
"""

from __future__ import annotations

import gc
import os
from collections.abc import Sequence
from contextlib import suppress

from . import processes, startup, values
from .entropy import Generators
from .files import SCRATCH, CallFiles
from .methods import Methods
from .worker import Worker

# Over a function's first runs, Python fills its caches and rewrites the code to look up less.
_REHEARSALS = 12


class Template:
    def __init__(self, folder: str) -> None:
        with Generators() as self._generators:
            self._methods = Methods.of_inmate(folder)
        self._files = CallFiles()
        self._worker = Worker(is_reused=False, in_container=True)

    def freeze(self) -> None:
        """Call it last before the first fork."""
        self._methods.prepare()
        stage = os.path.join(SCRATCH, ".hoosegow-rehearsal")
        for _ in range(_REHEARSALS):
            self._rehearse(stage)

        # Frozen objects are never visited by the collector, so their pages stay shared with every fork.
        gc.freeze()

    def serve(self, fds: Sequence[int]) -> int:
        """Call it in a fork."""
        return self._worker.serve(processes.become_worker(fds), self._files, self._renew)

    def _renew(self) -> Methods:
        self._generators.renew()
        startup.run_hooks()
        return self._methods

    def _rehearse(self, stage: str) -> None:
        """Takes a call's whole path, with stand-ins for the inmate and for the scratch space."""
        with suppress(OSError):
            os.mkdir(stage)
        calls, to_worker = os.pipe()
        from_worker, messages = os.pipe()
        os.write(to_worker, values.pack(["echo", ["text"], {"max_file_bytes": 0, "files": {}}]))
        os.close(to_worker)
        link = (calls, messages, os.dup(calls))
        self._worker.serve(link, CallFiles(stage), lambda: Methods({"echo": lambda text: text}))
        os.close(from_worker)
        with suppress(OSError):
            os.chdir(SCRATCH)
            for folder in [entry.path for entry in os.scandir(stage)] + [stage]:
                os.rmdir(folder)
