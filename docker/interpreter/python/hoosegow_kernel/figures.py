"""Matplotlib's open figures. Nothing here imports it."""

from __future__ import annotations

import os
import sys

from . import displays


def choose_backend() -> None:
    os.environ.setdefault("MPLBACKEND", f"module://{__package__}.matplotlib_backend")


def show_open() -> None:
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        displays.display(*map(pyplot.figure, pyplot.get_fignums()))


def discard_open() -> None:
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
