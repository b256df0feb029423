"""Any value as text that can be sent."""

from __future__ import annotations

import sys
from collections.abc import Callable

_LONGEST = 1_000_000
_ANY_NUMBER_OF_DIGITS = 0


def of(value: object, convert: Callable[[object], str] = repr) -> str:
    digits = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(_ANY_NUMBER_OF_DIGITS)
    try:
        return sendable(convert(value))
    except Exception as error:
        return f"<a {type(value).__name__} whose {convert.__name__}() raised {type(error).__name__}>"
    finally:
        sys.set_int_max_str_digits(digits)


def sendable(text: str) -> str:
    """Of a bounded length, and without lone surrogates."""
    if len(text) > _LONGEST:
        half = _LONGEST // 2
        text = f"{text[:half]}\n[... {len(text) - _LONGEST} characters cut ...]\n{text[-half:]}"
    return text.encode(errors="backslashreplace").decode()
