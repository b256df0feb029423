"""Turns an argument from plain data into the type that its parameter is annotated with.

An annotation is not a check: data of another kind, such as None for a date, is passed as it is.
"""

from __future__ import annotations

import enum
import sys
import types
import typing
from collections import abc
from collections.abc import Callable
from typing import Any

from . import scalars
from .values import fold

if typing.TYPE_CHECKING:
    from inspect import Parameter, Signature

_NONE = type(None)
_UNIONS = (typing.Union, getattr(types, "UnionType", typing.Union))
_PLAIN = (_NONE, bool, int, float, str, bytes, list, dict, object, Any)
_LISTS = (list, abc.Sequence, abc.MutableSequence, abc.Collection, abc.Iterable)
_SETS: dict[Any, Any] = {set: set, frozenset: frozenset, abc.Set: set, abc.MutableSet: set}
_MAPS = (dict, abc.Mapping, abc.MutableMapping)


def of(function: Callable[..., Any]) -> dict[str, Any]:
    """The annotations that call for more than plain data. If one cannot be resolved, all arguments stay plain."""
    try:
        annotations = typing.get_type_hints(function)
    except Exception:
        # Resolving evaluates the annotation's text, which can be anything.
        return {}
    wanted = {name: hint for name, hint in annotations.items() if name != "return" and not _is_plain(hint)}
    if not wanted:
        return {}
    parameters = signature_of(function).parameters
    return {name: _for_whole(parameters[name], hint) for name, hint in wanted.items() if name in parameters}


def signature_of(function: Callable[..., Any]) -> Signature:
    import inspect  # Only here, because most calls need no signature, and it is slow to import.

    return inspect.signature(function)


def convert(value: Any, wanted: Any) -> Any:
    """Raises TypeError for data of the right kind that is no such value."""
    kind = typing.get_origin(wanted) or wanted
    parts = typing.get_args(wanted)
    if kind in _UNIONS:
        choices = [part for part in parts if part is not _NONE]
        return convert(value, choices[0]) if len(choices) == 1 else value
    if value is None or wanted in _PLAIN or not isinstance(kind, type):
        return value
    if hasattr(kind, "__dataclass_fields__"):
        return kind(**_fields(value, kind)) if isinstance(value, dict) else value
    if issubclass(kind, enum.Enum):
        return _member(value, kind)
    if issubclass(kind, tuple):
        return _tuple(value, kind, parts)
    if kind in _MAPS and parts and isinstance(value, dict):
        return {convert(key, parts[0]): convert(item, parts[1]) for key, item in value.items()}
    if kind in _LISTS and isinstance(value, list):
        return _items(value, parts)
    if kind in _SETS and isinstance(value, (list, tuple)):
        return _SETS[kind](_items(value, parts))
    if kind is getattr(sys.modules.get("numpy"), "ndarray", None) and isinstance(value, list):
        return _array(value, parts)
    return scalars.convert(value, kind)


def _is_plain(hint: Any) -> bool:
    origin = typing.get_origin(hint)
    if origin in (*_UNIONS, *_LISTS, *_MAPS):
        return all(_is_plain(part) for part in typing.get_args(hint))
    return any(hint is plain for plain in _PLAIN)


def _for_whole(parameter: Parameter, hint: Any) -> Any:
    """The annotation of *args or **kwargs describes one item, and binding gathers them all."""
    if parameter.kind == parameter.VAR_POSITIONAL:
        return types.GenericAlias(tuple, (hint, ...))
    if parameter.kind == parameter.VAR_KEYWORD:
        return types.GenericAlias(dict, (str, hint))
    return hint


def _items(value: Any, parts: tuple[Any, ...]) -> list[Any]:
    return [convert(item, parts[0]) for item in value] if parts else list(value)


def _fields(value: dict[object, Any], record: Any) -> dict[str, Any]:
    """Keys match fields whatever their case and underscores."""
    hints = typing.get_type_hints(record) or dict.fromkeys(getattr(record, "_fields", ()), Any)
    names = {fold(name): name for name in hints}
    given = {names[fold(key)]: item for key, item in value.items() if isinstance(key, str) and fold(key) in names}
    return {name: convert(item, hints[name]) for name, item in given.items()}


def _member(value: object, kind: type[enum.Enum]) -> enum.Enum:
    if isinstance(value, str) and value in kind.__members__:
        return kind[value]
    try:
        return kind(value)
    except ValueError:
        for name, member in kind.__members__.items():
            if isinstance(value, str) and fold(name) == fold(value):
                return member
        raise TypeError(f"{value!r:.80} is no {kind.__name__}") from None


def _tuple(value: Any, kind: Any, parts: tuple[Any, ...]) -> Any:
    if hasattr(kind, "_fields"):
        return _named_tuple(value, kind)
    if not isinstance(value, (list, tuple)):
        return value
    has_a_type_for_each = len(parts) == len(value) and ... not in parts
    if has_a_type_for_each:
        return tuple(convert(item, part) for item, part in zip(value, parts))
    return tuple(_items(value, parts if ... in parts else ()))


def _named_tuple(value: Any, kind: Any) -> Any:
    if isinstance(value, (list, tuple)):
        value = kind(*value)._asdict()
    return kind(**_fields(value, kind)) if isinstance(value, dict) else value


def _array(value: list[Any], parts: tuple[Any, ...]) -> Any:
    """NDArray[float32] stands for ndarray[Any, dtype[float32]]."""
    numpy = sys.modules["numpy"]
    named = typing.get_args(parts[-1]) if parts else ()
    element = next((each for each in named if each in numpy.sctypeDict.values()), None)
    try:
        return numpy.array(value, dtype=element)
    except (ValueError, OverflowError) as error:
        raise TypeError(f"the list is no array ({error})") from None
