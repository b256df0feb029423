"""The backend that matplotlib loads: it draws as Agg does, and to show a figure is to send it to the caller."""

from __future__ import annotations

from matplotlib.backend_bases import FigureManagerBase
from matplotlib.backends.backend_agg import FigureCanvasAgg

from . import displays, figures


class FigureManager(FigureManagerBase):  # type: ignore[misc]
    def show(self) -> None:
        displays.display(self.canvas.figure)


class FigureCanvas(FigureCanvasAgg):  # type: ignore[misc]
    manager_class = FigureManager


def show(*, block: bool | None = None) -> None:
    figures.show_open()
