"""The cells' working directory. The runner empties its own in and out after each call, so files are kept here."""

from __future__ import annotations

import contextlib
import importlib
import os
import shutil
import stat
import time

from . import texts

_MAX_FILES = 1000
_SCRATCH = os.environ.get("TMPDIR", "/tmp")
_IN = os.path.join(_SCRATCH, "in")
_OUT = os.path.join(_SCRATCH, "out")

# A file's time moves in steps of up to this, so a second write within one step would pass unseen.
_SECONDS_IN_CLOCK_STEP = 0.01

_Version = tuple[int, int, int]


class Workspace:
    def __init__(self) -> None:
        self.folder = os.path.join(_SCRATCH, "work")
        self._known: dict[str, _Version] = {}
        shutil.rmtree(self.folder, ignore_errors=True)
        os.makedirs(self.folder, exist_ok=True)
        os.chdir(self.folder)

    def take_input(self) -> None:
        given = _files_in(_IN)
        for name in given:
            path = os.path.join(self.folder, name)
            os.makedirs(os.path.dirname(path), exist_ok=True)
            os.replace(os.path.join(_IN, name), path)
            self._known[name] = _version_of(os.lstat(path))
        if given:
            _settle()

    def send_changes(self, bytes_left: int) -> dict[str, str]:
        """Copies new and changed files to out. Returns those that stay behind, each with the reason."""
        found = _files_in(self.folder)
        changed = sorted(name for name, status in found.items() if self._known.get(name) != _version_of(status))
        self._known = {name: _version_of(status) for name, status in found.items()}
        refused = {}
        for name in changed[:_MAX_FILES]:
            if reason := _objection_to(found[name], bytes_left) or self._copy_out(name):
                refused[texts.sendable(name)] = reason
            else:
                bytes_left -= found[name].st_size
        if surplus := changed[_MAX_FILES:]:
            reason = f"it is the first of {len(surplus)} past the limit of {_MAX_FILES} files"
            refused[texts.sendable(surplus[0])] = reason
        if changed:
            _settle()
        return refused

    def _copy_out(self, name: str) -> str | None:
        """Returns the reason if it cannot."""
        copy = os.path.join(_OUT, name)
        try:
            os.makedirs(os.path.dirname(copy), exist_ok=True)
            shutil.copy(os.path.join(self.folder, name), copy)
            return None
        except OSError as error:
            with contextlib.suppress(OSError):
                os.unlink(copy)
            return f"it cannot be copied: {error.strerror}"


def _objection_to(status: os.stat_result, bytes_left: int) -> str | None:
    if stat.S_ISLNK(status.st_mode):
        return "it is a link"
    if not stat.S_ISREG(status.st_mode):
        return "it is not a regular file"
    if status.st_size > bytes_left:
        return f"its {status.st_size} bytes are over the limit for files"
    return None


def _files_in(root: str) -> dict[str, os.stat_result]:
    """Everything but folders, by its name below the root. What cannot be listed is left out."""
    found = {}
    prefixes = [""]
    while prefixes:
        prefix = prefixes.pop()
        with contextlib.suppress(OSError), os.scandir(f"{root}/{prefix}") as entries:
            for entry in entries:
                if entry.is_dir(follow_symlinks=False):
                    prefixes.append(f"{prefix}{entry.name}/")
                else:
                    found[prefix + entry.name] = entry.stat(follow_symlinks=False)
    return found


def _version_of(status: os.stat_result) -> _Version:
    return status.st_ino, status.st_size, status.st_ctime_ns


def _settle() -> None:
    """After files have changed: lets their clock move on, and lets a new module among them be found."""
    time.sleep(_SECONDS_IN_CLOCK_STEP)
    importlib.invalidate_caches()
