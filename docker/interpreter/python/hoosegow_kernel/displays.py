"""Sends values to the caller as text, HTML and PNG, by the _repr_*_ methods that Jupyter made common."""

from __future__ import annotations

import base64
import io
import sys
from typing import Any

import hoosegow

from . import texts


def display(*values: object) -> None:
    """Shows each value now, in the richest forms that it has."""
    for value in values:
        hoosegow.emit({"text": texts.of(value), **_rich_forms_of(value)})


def send_if_rich(value: object, text: str) -> None:
    if forms := _rich_forms_of(value):
        hoosegow.emit({"text": text, **forms})


def _rich_forms_of(value: object) -> dict[str, str]:
    figure = sys.modules.get("matplotlib.figure")
    if figure is not None and isinstance(value, figure.Figure):
        return {"png": base64.b64encode(_draw(value)).decode()}

    forms: dict[str, str] = {}
    if isinstance(html := _ask(value, "_repr_html_"), str):
        forms["html"] = texts.sendable(html)
    if isinstance(png := _ask(value, "_repr_png_"), bytes):
        forms["png"] = base64.b64encode(png).decode()
    return forms


def _ask(value: object, method: str) -> object:
    # Looked up on the type, since a mock or a proxy claims to have every attribute.
    if not hasattr(type(value), method):
        return None
    try:
        form = getattr(value, method)()
    except Exception:
        return None
    has_metadata = isinstance(form, tuple) and len(form) == 2
    return form[0] if has_metadata else form


def _draw(figure: Any) -> bytes:
    """Also closes the figure, so that the end of the cell does not show it again."""
    picture = io.BytesIO()
    try:
        figure.savefig(picture, format="png", bbox_inches="tight")
    finally:
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close(figure)
    return picture.getvalue()
