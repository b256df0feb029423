"""Tells when the inmate imports a library, so that the runner need not import it first."""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

Listener = Callable[[Any], None]


class ImportWatch:
    """Gives each named module to its listener as soon as it has loaded, before whoever imports it can use it."""

    def __init__(self, listeners: dict[str, Listener]) -> None:
        self._listeners = listeners

    def start(self) -> None:
        sys.meta_path.insert(0, self)
        for name in self._listeners.keys() & sys.modules.keys():
            self._listeners[name](sys.modules[name])

    def stop(self) -> None:
        if self in sys.meta_path:
            sys.meta_path.remove(self)

    def find_spec(self, name: str, path: Any, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in self._listeners:
            return None
        later_finders = sys.meta_path[sys.meta_path.index(self) + 1 :]
        specs = (finder.find_spec(name, path, target) for finder in later_finders if hasattr(finder, "find_spec"))
        spec = next(filter(None, specs), None)
        if spec is not None and spec.loader is not None:
            loader: Any = _TellingLoader(spec, self._listeners[name])
            spec.loader = loader
        return spec


class _TellingLoader:
    def __init__(self, spec: ModuleSpec, listener: Listener) -> None:
        self._spec = spec
        self._loader: Any = spec.loader
        self._listener = listener

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._spec.loader = module.__loader__ = self._loader
        self._loader.exec_module(module)
        self._listener(module)
