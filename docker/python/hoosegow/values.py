"""How Python values map to MessagePack."""

from __future__ import annotations

import datetime
import enum
import sys
import types
import typing
from collections.abc import Mapping, Set
from typing import Any

import msgpack

_NONE = type(None)
_UNIONS = (typing.Union, getattr(types, "UnionType", typing.Union))
_LARGEST_KEPT_PACKER = 64 * 1024
_NO_LIMIT = 0
_AS_DATETIME = 3

_packers: list[Any] = []


def pack(value: object) -> bytes:
    # A packer is taken off the list while in use, since threads may pack at once. One that has grown is dropped.
    try:
        packer = _packers.pop()
    except IndexError:
        packer = msgpack.Packer(default=_plain, unicode_errors="surrogateescape")
    packed: bytes = packer.pack(value)
    if len(packed) < _LARGEST_KEPT_PACKER:
        _packers.append(packer)
    return packed


def reader() -> Any:
    return msgpack.Unpacker(
        max_buffer_size=_NO_LIMIT,
        read_size=1024,
        strict_map_key=False,
        timestamp=_AS_DATETIME,
        unicode_errors="surrogateescape",
    )


def convert(value: Any, wanted: Any) -> Any:
    """Builds the dataclasses that an annotation names, matching fields whatever their case and underscores."""
    if hasattr(wanted, "__dataclass_fields__") and isinstance(value, dict):
        return _build_dataclass(value, wanted)
    origin = typing.get_origin(wanted)
    parts = typing.get_args(wanted)
    if origin is list and parts and isinstance(value, list):
        return [convert(item, parts[0]) for item in value]
    if origin is dict and parts and isinstance(value, dict):
        return {key: convert(item, parts[1]) for key, item in value.items()}
    is_optional = origin in _UNIONS and len(parts) == 2 and _NONE in parts
    if is_optional:
        return convert(value, next(part for part in parts if part is not _NONE))
    return value


def _build_dataclass(value: dict[object, Any], wanted: Any) -> Any:
    hints = typing.get_type_hints(wanted)
    names = {fold(name): name for name in hints}
    given = {names[fold(key)]: item for key, item in value.items() if isinstance(key, str) and fold(key) in names}
    return wanted(**{name: convert(item, hints[name]) for name, item in given.items()})


def fold(name: str) -> str:
    return name.replace("_", "").lower()


def _plain(value: Any) -> object:
    if hasattr(value, "__dataclass_fields__"):
        return {field.name: getattr(value, field.name) for field in sys.modules["dataclasses"].fields(value)}
    if isinstance(value, enum.Enum):
        return value.name
    if isinstance(value, datetime.datetime):
        return msgpack.Timestamp.from_datetime(value if value.tzinfo else value.replace(tzinfo=datetime.timezone.utc))
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, (Set, range)):
        return list(value)
    if type(value).__module__ in ("decimal", "uuid"):
        return str(value)
    if isinstance(value, int):
        raise OverflowError("An integer of more than 64 bits cannot be sent to the host. Send it as a string.")
    raise TypeError(f"A {type(value).__name__} cannot be sent to the host.")
