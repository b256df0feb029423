"""The functions that the host may call: the public ones that inmate.py itself defines, or those in its __all__."""

from __future__ import annotations

import importlib
import inspect
import os
import sys
import typing
from collections.abc import AsyncIterator, Callable
from typing import Any

from . import values


class Methods:
    def __init__(self, folder: str) -> None:
        # The working directory is the scratch space, and nothing that a call leaves there may be imported by accident.
        sys.path[:] = [folder, *(path for path in sys.path if path not in ("", os.getcwd()))]
        module = importlib.import_module("inmate")
        names = getattr(module, "__all__", None) or [
            name for name, item in vars(module).items() if not name.startswith("_") and getattr(item, "__module__", None) == "inmate"
        ]
        self._functions: dict[str, Callable[..., Any]] = {
            name: item for name in names if callable(item := getattr(module, name)) and not isinstance(item, type)
        }
        self._signatures = {name: inspect.signature(function) for name, function in self._functions.items()}
        self._hints = {name: _hints(function) for name, function in self._functions.items()}
        self._names = {values.fold(name): name for name in self._functions}

    def invoke(self, method: str, arguments: list[Any], emit: Callable[[Any], None]) -> Any:
        folded = values.fold(method)
        name = self._names.get(folded) or self._names.get(folded + "async") or self._names.get(folded.removesuffix("async"))
        name = method if method in self._functions else name
        if name is None:
            known = "; ".join(f"{each}{signature}" for each, signature in self._signatures.items())
            raise AttributeError(f"The inmate has no method '{method}'. It has: {known}.")
        try:
            bound = self._signatures[name].bind(*arguments)
            for parameter, wanted in self._hints[name].items():
                if parameter in bound.arguments:
                    bound.arguments[parameter] = values.convert(bound.arguments[parameter], wanted)
        except TypeError as error:
            raise TypeError(f"Wrong arguments for '{method}': {name}{self._signatures[name]}: {error}.") from None

        result = self._functions[name](*bound.args)
        if inspect.isgenerator(result):
            try:
                while True:
                    emit(next(result))
            except StopIteration as end:
                return end.value
        if inspect.isasyncgen(result) or inspect.iscoroutine(result):
            import asyncio  # Only here, because it takes longer to import than the whole runner.

            return asyncio.run(_drain(result, emit) if inspect.isasyncgen(result) else result)
        return result


async def _drain(stream: AsyncIterator[Any], emit: Callable[[Any], None]) -> None:
    async for item in stream:
        emit(item)


def _hints(function: Callable[..., Any]) -> dict[str, Any]:
    """The annotations that can call for a dataclass. One that cannot be resolved leaves its argument as plain data."""
    try:
        return typing.get_type_hints(function) if "dataclasses" in sys.modules else {}
    except (NameError, TypeError):
        return {}
