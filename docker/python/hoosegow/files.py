"""The in and out folders of the scratch space, which is also the working directory."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator

from . import residue

_MAX_FILES = 1000
_SCRATCH = os.environ.get("TMPDIR", "/tmp")
_IN, _OUT = os.path.join(_SCRATCH, "in"), os.path.join(_SCRATCH, "out")


class CallFiles:
    def __init__(self) -> None:
        self._has_input = False
        try:
            os.chdir(_SCRATCH)
            os.mkdir(_IN)
            os.mkdir(_OUT)
        except OSError:
            # A classic host may give no scratch space at all.
            pass

    def receive(self, files: dict[str, bytes]) -> None:
        self._has_input = bool(files)
        while files:
            name, data = files.popitem()
            path = os.path.join(_IN, name)
            os.makedirs(os.path.dirname(path), exist_ok=True)
            with open(path, "wb") as file:
                file.write(data)

    def are_used(self) -> bool:
        try:
            return self._has_input or bool(os.listdir(_OUT))
        except OSError:
            return True

    def collect(self, bytes_left: int) -> Iterator[dict[str, object]]:
        """What the call left in out, as the bodies of file messages. Raises OSError if it cannot be emptied."""
        folders, count = [_OUT] if os.path.isdir(_OUT) else [], 0
        while folders:
            folder = folders.pop()
            try:
                entries = list(os.scandir(folder))
            except OSError:
                entries = []
                yield {"name": os.path.relpath(folder, _OUT), "refused": "it cannot be read"}
            for entry in entries:
                if entry.is_dir(follow_symlinks=False):
                    folders.append(entry.path)

                # One past the limit is sent, so that the host sees that there were too many.
                elif (count := count + 1) <= _MAX_FILES + 1:
                    content = _read(entry.path, bytes_left)
                    bytes_left -= len(content) if isinstance(content, bytes) else 0
                    yield {
                        "name": os.path.relpath(entry.path, _OUT),
                        "data" if isinstance(content, bytes) else "refused": content,
                    }
        os.makedirs(_OUT, exist_ok=True)
        residue.empty(_OUT)
        if self._has_input:
            residue.empty(_IN)


def _read(path: str, bytes_left: int) -> bytes | str:
    """A file's content, or the reason for leaving it behind."""
    try:
        status = os.lstat(path)
        if stat.S_ISLNK(status.st_mode) or status.st_nlink > 1:
            return "it is a link"
        if not stat.S_ISREG(status.st_mode):
            return "it is not a regular file"
        if status.st_size > bytes_left:
            return f"its {status.st_size} bytes are over the limit for files"
        with open(path, "rb") as file:
            return file.read(status.st_size)
    except OSError:
        return "it cannot be read"
