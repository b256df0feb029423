"""The Python interpreter's inmate. The host calls run for each cell."""

from __future__ import annotations

import base64
from typing import Any

from hoosegow_kernel.notebook import Notebook

_notebook: Notebook | None = None


def run(request: Any) -> dict[str, object]:
    global _notebook
    if _notebook is None or request["is_single_run"]:
        _notebook = Notebook(request["is_single_run"])
    stdin = base64.b64decode(request["stdin"])
    return _notebook.run(request["number"], request["code"], stdin, request["seconds"], request["max_file_bytes"])
