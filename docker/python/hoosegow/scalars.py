"""Dates, times and other single values, from the forms in which .NET, Python and JSON send them."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta, timezone
from typing import Any

from .values import TICKS_IN_A_MICROSECOND

_MADE_FROM_TEXT = ("decimal", "uuid", "fractions", "ipaddress")
_MADE_FROM_NUMBERS = ("decimal", "fractions")
_DURATION = r"(-?)(?:(\d{1,8})\.)?([01]\d|2[0-3]):([0-5]\d):([0-5]\d)(?:\.(\d{1,7}))?"


def convert(value: Any, kind: type) -> Any:
    try:
        return _READERS[kind](value) if kind in _READERS else _from_text(value, kind)
    except (ValueError, ArithmeticError):
        raise TypeError(f"{value!r:.80} is no {kind.__name__}") from None


def _from_text(value: Any, kind: Any) -> Any:
    if type(value) in (int, float) and kind.__module__ in _MADE_FROM_NUMBERS:
        return kind(str(value))
    is_path = kind.__module__.startswith("pathlib") and issubclass(kind, os.PathLike)
    if isinstance(value, str) and (is_path or kind.__module__ in _MADE_FROM_TEXT):
        return kind(value)
    return value


def _date(value: Any) -> Any:
    if type(value) is int:
        return date.min + timedelta(days=value)
    return date.fromisoformat(value) if isinstance(value, str) else value


def _time(value: Any) -> Any:
    if type(value) is int:
        since_midnight = _timedelta(value)
        if since_midnight.days != 0:
            raise ValueError
        return (datetime.min + since_midnight).time()
    return time.fromisoformat(_for_any_python(value)) if isinstance(value, str) else value


def _datetime(value: Any) -> Any:
    if isinstance(value, str):
        moment = datetime.fromisoformat(_for_any_python(value))
        return moment if moment.tzinfo else moment.replace(tzinfo=timezone.utc)
    is_date_time_offset = isinstance(value, (list, tuple)) and len(value) == 2 and isinstance(value[0], (datetime, str))
    if is_date_time_offset:
        return _datetime(value[0]).astimezone(timezone(timedelta(minutes=value[1])))
    return value


def _timedelta(value: Any) -> Any:
    if type(value) is int:
        return timedelta(microseconds=value // TICKS_IN_A_MICROSECOND)
    if not isinstance(value, str):
        return value
    match = re.fullmatch(_DURATION, value)
    if match is None:
        raise ValueError
    sign, days, hours, minutes, seconds, fraction = match.groups("0")
    length = timedelta(int(days), int(seconds), int(_six_digits(fraction)), minutes=int(minutes), hours=int(hours))
    return -length if sign else length


def _complex(value: Any) -> Any:
    if isinstance(value, dict) and value.keys() >= {"real", "imaginary"}:
        return complex(value["real"], value["imaginary"])
    return value


def _for_any_python(text: str) -> str:
    """Before 3.11, Python reads no Z, and no fraction but one of three or six digits."""
    return re.sub(r"(?<=\.)\d+", lambda fraction: _six_digits(fraction[0]), text).replace("Z", "+00:00")


def _six_digits(fraction: str) -> str:
    return fraction[:6].ljust(6, "0")


_READERS: dict[type, Callable[[Any], Any]] = {
    date: _date,
    time: _time,
    datetime: _datetime,
    timedelta: _timedelta,
    complex: _complex,
}
