"""The in and out folders of the scratch space, which is also the working directory."""

from __future__ import annotations

import os
import stat
from collections.abc import Collection, Iterator

SCRATCH = os.environ.get("TMPDIR", "/tmp")

_MAX_FILES = 1000
_EXECUTABLE = 0o755
_UNREADABLE = "it cannot be read"


class CallFiles:
    def __init__(self, scratch: str = SCRATCH) -> None:
        self._scratch = scratch
        self._in = os.path.join(scratch, "in")
        self._out = os.path.join(scratch, "out")
        self._has_input = False

    def enter(self) -> None:
        try:
            os.chdir(self._scratch)
            os.mkdir(self._in)
            os.mkdir(self._out)
        except OSError:
            # A classic host may give no scratch space at all.
            pass

    def receive(self, files: dict[str, bytes], executables: Collection[str]) -> None:
        self._has_input = bool(files)
        while files:
            name, data = files.popitem()
            path = os.path.join(self._in, name)
            os.makedirs(os.path.dirname(path), exist_ok=True)
            with open(path, "wb") as file:
                file.write(data)
            if name in executables:
                os.chmod(path, _EXECUTABLE)

    def are_used(self) -> bool:
        try:
            return self._has_input or bool(os.listdir(self._out))
        except OSError:
            return True

    def collect(self, bytes_left: int) -> Iterator[dict[str, object]]:
        """What the call left in out, as the bodies of file messages."""
        # One past the limit is sent, so that the host sees that there were too many.
        for _, path in zip(range(_MAX_FILES + 1), _output_paths(self._out)):
            name = os.path.relpath(path, self._out)
            found = _read(path, bytes_left)
            if isinstance(found, str):
                yield {"name": name, "refused": found}
            else:
                content, is_executable = found
                bytes_left -= len(content)
                yield {"name": name, "data": content, "executable": is_executable}

    def empty(self) -> None:
        """Makes the folders fit for the next call, or raises OSError."""
        os.makedirs(self._out, exist_ok=True)
        _empty(self._out)
        if self._has_input:
            _empty(self._in)


def _output_paths(out: str) -> Iterator[str]:
    """Everything in out but the folders that can be listed."""
    folders = [out] if os.path.isdir(out) else []
    while folders:
        folder = folders.pop()
        try:
            entries = list(os.scandir(folder))
        except OSError:
            yield folder
            continue
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                folders.append(entry.path)
            else:
                yield entry.path


def _read(path: str, bytes_left: int) -> tuple[bytes, bool] | str:
    """A file's content and whether it is executable, or the reason for leaving it behind."""
    try:
        status = os.lstat(path)
        if stat.S_ISDIR(status.st_mode):
            return _UNREADABLE
        if stat.S_ISLNK(status.st_mode) or status.st_nlink > 1:
            return "it is a link"
        if not stat.S_ISREG(status.st_mode):
            return "it is not a regular file"
        if status.st_size > bytes_left:
            return f"its {status.st_size} bytes are over the limit for files"
        with open(path, "rb") as file:
            return file.read(status.st_size), bool(status.st_mode & stat.S_IXUSR)
    except OSError:
        return _UNREADABLE


def _empty(folder: str) -> None:
    for entry in list(os.scandir(folder)):
        remove(entry)


def remove(entry: os.DirEntry[str]) -> None:
    """Deletes a file, or a folder with all that it holds, without following links."""
    if entry.is_dir(follow_symlinks=False):
        _empty(entry.path)
        os.rmdir(entry.path)
    else:
        os.unlink(entry.path)
