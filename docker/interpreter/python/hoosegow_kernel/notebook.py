"""The state that cells share, and the course of one cell."""

from __future__ import annotations

import builtins
import os
import sys

from hoosegow import host

from . import cells, displays, failures, figures, script, stdin, texts
from .time_limit import TimeLimit
from .workspace import Workspace

Outcome = dict[str, object]


class Notebook:
    def __init__(self, is_single_run: bool) -> None:
        self._is_single_run = is_single_run
        self._workspace = Workspace()
        self._main = script.MainModule(self._workspace.folder)
        vars(builtins).update(display=displays.display, host=host)
        figures.choose_backend()

    def run(self, number: int, code: str, given: bytes, seconds: float | None, max_file_bytes: int) -> Outcome:
        name = f"<cell {number}>"
        self._workspace.take_input()
        self._main.begin_cell(name, code)
        stdin.give(given)

        process = os.getpid()
        limit = TimeLimit(seconds)
        outcome = self._outcome_of(name, code, limit)
        if os.getpid() != process:
            script.end_forked_child(outcome)

        outcome["was_interrupted"] = limit.was_reached
        outcome["refused_files"] = self._workspace.send_changes(max_file_bytes)
        return outcome

    def _outcome_of(self, name: str, code: str, limit: TimeLimit) -> Outcome:
        try:
            with limit:
                try:
                    return {"value": self._show(cells.evaluate(name, code, self._main.names))}
                finally:
                    self._finish(limit)
        except SystemExit as request:
            return {"exit_code": _exit_code_of(request)}
        except BaseException as error:
            return {"error": failures.describe(error, name)}

    def _show(self, value: object) -> str | None:
        if value is None:
            return None
        vars(builtins)["_"] = value
        text = texts.of(value)
        displays.send_if_rich(value, text)
        return text

    def _finish(self, limit: TimeLimit) -> None:
        if limit.was_reached:
            figures.discard_open()
            return
        figures.show_open()
        if self._is_single_run:
            self._main.end_as_script()


def _exit_code_of(request: SystemExit) -> int:
    if request.code is None:
        return 0
    if isinstance(request.code, int):
        return request.code & 0xFF
    print(request.code, file=sys.stderr)
    return 1
