"""How Python values map to MessagePack. For the way back to the type that a parameter names, see hints.py.

A library's types are looked for only if the inmate has imported that library.
"""

from __future__ import annotations

import datetime
import enum
import os
import sys
from collections.abc import Mapping, MappingView, Sequence, Set
from typing import Any

import msgpack

# Durations and times of day are counted as .NET counts them, in ticks of 100 ns.
TICKS_IN_A_MICROSECOND = 10

_MOST_DIGITS = 4300
_TOO_LARGE = 10**_MOST_DIGITS

# The extension types of .NET's BigInteger, Int128 and UInt128. Each holds a big-endian number.
_BIG_INTEGER = 3
_IS_SIGNED = {_BIG_INTEGER: True, 5: True, 6: False}

_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.timezone.utc)
_MICROSECOND = datetime.timedelta(microseconds=1)
_SENT_AS_TEXT = ("decimal", "uuid", "fractions", "ipaddress")
_FINER_THAN_DATETIME = ("ns", "ps", "fs", "as")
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
        ext_hook=_read_extension,
        object_pairs_hook=_read_map,
    )


def fold(name: str) -> str:
    return name.replace("_", "").lower()


class _MapAsKey(dict[Any, Any]):
    """A record that is another map's key."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def _read_extension(code: int, data: bytes) -> object:
    if code in _IS_SIGNED:
        return int.from_bytes(data, "big", signed=_IS_SIGNED[code])
    return msgpack.ExtType(code, data)


def _read_map(pairs: Any) -> dict[Any, Any]:
    # The pure-Python reader gives an iterator, which a second try would find spent.
    pairs = list(pairs)
    try:
        return dict(pairs)
    except TypeError:
        return {_hashable(key): item for key, item in pairs}


def _hashable(value: object) -> object:
    if isinstance(value, list):
        return tuple(_hashable(item) for item in value)
    if isinstance(value, dict):
        return _MapAsKey({key: _hashable(item) for key, item in value.items()})
    return value


def _plain(value: Any) -> object:
    """What is sent in place of a value that MessagePack has no form for."""
    if hasattr(value, "__dataclass_fields__"):
        return {field.name: getattr(value, field.name) for field in sys.modules["dataclasses"].fields(value)}
    if isinstance(value, enum.Enum):
        return value.name
    if isinstance(value, int):
        return _big_integer(value)
    if isinstance(value, datetime.datetime):
        return _timestamp(value)
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return _ticks(value)
    if _is_a(value, "numpy", "ndarray") or _is_a(value, "numpy", "generic"):
        return _from_numpy(value)
    if isinstance(value, complex):
        return {"real": value.real, "imaginary": value.imag}
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if type(value).__module__ in _SENT_AS_TEXT or _is_a(value, "collections", "UserString"):
        return str(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, (Set, Sequence, MappingView)) or _is_a(value, "array", "array"):
        return list(value)
    raise TypeError(f"A {type(value).__name__} cannot be sent to the host.")


def _is_a(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _big_integer(number: int) -> object:
    if abs(number) >= _TOO_LARGE:
        raise OverflowError(
            f"An integer of more than {_MOST_DIGITS} digits cannot be sent to the host. Send it as bytes or as hex."
        )
    bits_without_sign = max(number, ~number).bit_length()
    return msgpack.ExtType(_BIG_INTEGER, number.to_bytes(bits_without_sign // 8 + 1, "big", signed=True))


def _timestamp(moment: datetime.datetime) -> object:
    # Not the library's from_datetime, which in some versions goes through a float and loses microseconds.
    aware = moment if moment.tzinfo else moment.replace(tzinfo=datetime.timezone.utc)
    seconds, microseconds = divmod((aware - _EPOCH) // _MICROSECOND, 1_000_000)
    return msgpack.Timestamp(seconds, microseconds * 1000)


def _ticks(duration: datetime.timedelta) -> int:
    ticks = duration // _MICROSECOND * TICKS_IN_A_MICROSECOND
    if not -(2**63) <= ticks < 2**63:
        raise OverflowError("A timedelta of more than 29,227 years cannot be sent to the host.")
    return ticks


def _from_numpy(value: Any) -> object:
    plain = _in_python_precision(value).tolist()

    # The packer asks only once for each value, so a scalar has to be finished here.
    is_finished = plain is None or isinstance(plain, (list, tuple, int, float, str, bytes, dict))
    return plain if is_finished else _plain(plain)


def _in_python_precision(value: Any) -> Any:
    """What is finer than Python's own types would stay a numpy value, or turn into a bare count."""
    kind = value.dtype.kind
    if kind == "f":
        return value.astype(float)
    if kind == "c":
        return value.astype(complex)
    if kind == "m":
        return value.astype("timedelta64[us]")
    if kind == "M" and sys.modules["numpy"].datetime_data(value.dtype)[0] in _FINER_THAN_DATETIME:
        return value.astype("datetime64[us]")
    return value
