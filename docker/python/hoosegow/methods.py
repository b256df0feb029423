"""The functions that the host may call: the public ones that inmate.py itself defines, or those in its __all__."""

from __future__ import annotations

import importlib
import os
import sys
from collections.abc import Callable, Generator
from types import AsyncGeneratorType, CoroutineType, FunctionType, GeneratorType, ModuleType
from typing import TYPE_CHECKING, Any

from . import hints, values

if TYPE_CHECKING:
    from inspect import Signature


class Methods:
    def __init__(self, functions: dict[str, Callable[..., Any]]) -> None:
        self._functions = functions
        self._signatures: dict[str, Signature] = {}
        self._hints = {name: hints.of(function) for name, function in self._functions.items()}
        self._counts = {name: _argument_counts(function) for name, function in self._functions.items()}
        self._names = {values.fold(name): name for name in self._functions}

    @staticmethod
    def of_inmate(folder: str) -> Methods:
        return Methods(_public_functions(_import_inmate(folder)))

    def prepare(self) -> None:
        """Does ahead of time what some calls need."""
        for name in self._functions:
            self._signature_of(name)

    def invoke(self, method: str, arguments: list[Any], named: dict[str, Any], emit: Callable[[Any], None]) -> Any:
        name = method if method in self._functions else self._match_loosely(method)
        if named or self._hints[name] or len(arguments) not in self._counts[name]:
            arguments, named = self._bind(name, arguments, named)

        result = self._functions[name](*arguments, **named)
        if isinstance(result, GeneratorType):
            return _exhaust(result, emit)
        if isinstance(result, (AsyncGeneratorType, CoroutineType)):
            from . import event_loop  # Only here, because asyncio takes longer to import than the whole runner.

            return event_loop.run(_finish(result, emit))
        return result

    def _signature_of(self, name: str) -> Signature:
        if name not in self._signatures:
            self._signatures[name] = hints.signature_of(self._functions[name])
        return self._signatures[name]

    def _match_loosely(self, method: str) -> str:
        folded = values.fold(method)
        for spelling in (folded, folded + "async", folded.removesuffix("async")):
            if spelling in self._names:
                return self._names[spelling]
        known = "; ".join(f"{name}{self._signature_of(name)}" for name in self._functions)
        raise AttributeError(f"The inmate has no method '{method}'. It has: {known}.")

    def _bind(self, name: str, arguments: list[Any], named: dict[str, Any]) -> tuple[list[Any], dict[str, Any]]:
        signature = self._signature_of(name)
        try:
            bound = signature.bind(*arguments, **_respell(named, signature))
            for parameter, wanted in self._hints[name].items():
                if parameter in bound.arguments:
                    bound.arguments[parameter] = hints.convert(bound.arguments[parameter], wanted)
            return list(bound.args), bound.kwargs
        except TypeError as error:
            raise TypeError(f"Wrong arguments for {name}{signature}: {error}.") from None


def _import_inmate(folder: str) -> ModuleType:
    # The working directory is the scratch space, and nothing that a call leaves there may be imported by accident.
    elsewhere = [path for path in sys.path if path not in ("", os.getcwd())]
    sys.path[:] = [folder, *elsewhere]
    return importlib.import_module("inmate")


def _public_functions(module: ModuleType) -> dict[str, Callable[..., Any]]:
    names = getattr(module, "__all__", None) or _own_public_names(module)
    items = {name: getattr(module, name) for name in names}
    return {name: item for name, item in items.items() if callable(item) and not isinstance(item, type)}


def _own_public_names(module: ModuleType) -> list[str]:
    return [
        name
        for name, item in vars(module).items()
        if not name.startswith("_") and getattr(item, "__module__", None) == "inmate"
    ]


def _argument_counts(function: Callable[..., Any]) -> range:
    """How many arguments are sure to fit, so that most calls need no closer look."""
    is_ordinary = isinstance(function, FunctionType) and not vars(function) and not function.__code__.co_kwonlyargcount
    if is_ordinary:
        most = function.__code__.co_argcount
        return range(most - len(function.__defaults__ or ()), most + 1)

    parameters = hints.signature_of(function).parameters.values()
    if any(parameter.kind != parameter.POSITIONAL_OR_KEYWORD for parameter in parameters):
        return range(0)
    required = sum(parameter.default is parameter.empty for parameter in parameters)
    return range(required, len(parameters) + 1)


def _respell(named: dict[str, Any], signature: Signature) -> dict[str, Any]:
    """A name matches as it is, or else whatever its case and underscores, unless the function takes any name."""
    parameters = signature.parameters
    if any(parameter.kind == parameter.VAR_KEYWORD for parameter in parameters.values()):
        return named
    spellings = {values.fold(name): name for name in parameters}
    respelled = {}
    for given, value in named.items():
        name = given if given in parameters else spellings.get(values.fold(given), given)
        if name in respelled:
            raise TypeError(f"got '{name}' twice")
        respelled[name] = value
    return respelled


def _exhaust(generator: Generator[Any, None, Any], emit: Callable[[Any], None]) -> Any:
    """Yields each of a generator's items, and returns what it returns."""
    try:
        while True:
            emit(next(generator))
    except StopIteration as end:
        return end.value


async def _finish(work: Any, emit: Callable[[Any], None]) -> Any:
    if isinstance(work, CoroutineType):
        return await work
    async for item in work:
        emit(item)
