"""The functions that the caller gave to this call: hoosegow.host.NAME(...) calls one and waits for its answer.

Every name here starts with an underscore, so that none hides a function.
"""

import collections.abc as _abc
import typing as _typing

from . import asking as _asking


def __getattr__(name: str) -> _abc.Callable[..., _typing.Any]:
    if name.startswith("_"):
        raise AttributeError(name)
    return _asking.function(name)


def __dir__() -> list[str]:
    return _asking.names()
