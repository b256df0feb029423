"""What a script expects of its process: to be __main__, and to end in good order."""

from __future__ import annotations

import atexit
import builtins
import contextlib
import io
import linecache
import os
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, NoReturn

_IMPORTABLE_NAME = "hoosegow_current_cell"
_BUFFERED_FILES = (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom)


class MainModule:
    def __init__(self, folder: str) -> None:
        self._importable_folder = os.path.join(os.path.dirname(folder), "cell")
        os.makedirs(self._importable_folder, exist_ok=True)

        # A child that multiprocessing spawns imports the main module by the name in its spec.
        module = ModuleType("__main__")
        module.__spec__ = ModuleSpec(_IMPORTABLE_NAME, loader=None)
        self.names: dict[str, Any] = vars(module)
        self.names["__builtins__"] = builtins
        sys.modules["__main__"] = module

        others = [path for path in sys.path if path not in (folder, self._importable_folder)]
        sys.path[:] = [folder, *others, self._importable_folder]
        sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__

    def begin_cell(self, name: str, code: str) -> None:
        self.names["__file__"] = name
        sys.argv = [name]

        # Tracebacks and inspect read source from here. An entry without a time is never taken for stale.
        lines = io.StringIO(code + "\n", newline=None).readlines()
        linecache.cache[name] = (len(code), None, lines, name)

        may_spawn_child = "multiprocessing" in sys.modules or "import" in code
        if may_spawn_child:
            self._make_importable(code)

    def _make_importable(self, code: str) -> None:
        # A full scratch space must not keep a cell from running, since the cell may be about to empty it.
        with contextlib.suppress(OSError):
            with open(f"{self._importable_folder}/{_IMPORTABLE_NAME}.py", "wb", buffering=0) as file:
                file.write(code.encode())

    def end_as_script(self) -> None:
        """Waits for threads, runs exit handlers, and flushes the files that were left open."""
        process_serves_again = os.environ.get("HOOSEGOW_ISOLATION") == "shared"
        if not process_serves_again:
            if threading := sys.modules.get("threading"):
                threading._shutdown()
            atexit._run_exitfuncs()
        for value in list(self.names.values()):
            if isinstance(value, _BUFFERED_FILES):
                with contextlib.suppress(OSError, ValueError):
                    value.flush()


def end_forked_child(outcome: dict[str, Any]) -> NoReturn:
    """A child that the cell forked has come to the cell's end, where a script's would exit."""
    if error := outcome.get("error"):
        print(error["traceback"], file=sys.stderr)
        os._exit(1)
    os._exit(outcome.get("exit_code", 0))
