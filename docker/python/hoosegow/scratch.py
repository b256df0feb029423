"""Every place where a call can write files, found once by looking through each mount that is not read-only."""

from __future__ import annotations

import errno
import os
import re
import stat

from .files import remove

_IN_MEMORY = ("tmpfs", "mqueue")

# No file can be made in these, and what a call opens there ends with its processes.
_KERNEL_VIEWS = ("proc", "sysfs", "devpts")


class Refusal(Exception):
    """Why calls cannot be kept apart in this container."""


class Scratch:
    def __init__(self) -> None:
        self._mounts = _read_mounts()
        self._folders: list[_Folder] = []
        self._can_be_restored = True
        for path, (kind, is_writable) in self._mounts.items():
            if is_writable and kind not in _KERNEL_VIEWS and os.path.lexists(path):
                self._survey(path, kind)

    @property
    def holds_posix_queues(self) -> bool:
        return any(folder.kind == "mqueue" for folder in self._folders)

    def restore(self) -> bool:
        """Deletes what a call made. Returns whether all is as it was at the start."""
        return self._can_be_restored and all(folder.restore() for folder in self._folders)

    def _survey(self, path: str, kind: str) -> None:
        status = os.lstat(path)
        is_folder = stat.S_ISDIR(status.st_mode)
        can_be_changed = _can_be_changed(path, status)
        takes_new_files = is_folder and os.access(path, os.W_OK)
        if (can_be_changed or takes_new_files) and kind not in _IN_MEMORY:
            raise Refusal(f"a call could write to {path}, which is not in memory and so is not wiped")

        if takes_new_files:
            self._folders.append(_Folder(path, kind))
        if can_be_changed:
            # Its content, mode or times could carry anything, so the container serves only one call.
            self._can_be_restored = False
        elif is_folder and os.access(path, os.X_OK):
            for entry in list(os.scandir(path)):
                if entry.path not in self._mounts:
                    self._survey(entry.path, kind)


class _Folder:
    """A folder that takes new files. What it held at the start stays, but only as the very same files."""

    def __init__(self, path: str, kind: str) -> None:
        self.kind = kind
        self._path = path
        self._kept = {entry.path: _identity(entry.path) for entry in os.scandir(path)}
        self._attributes = _attribute_names(path)

    def restore(self) -> bool:
        for entry in list(os.scandir(self._path)):
            if entry.path not in self._kept:
                remove(entry)
        return (
            len(os.listdir(self._path)) == len(self._kept)
            and all(_identity(path) == identity for path, identity in self._kept.items())
            and _attribute_names(self._path) == self._attributes
        )


def _read_mounts() -> dict[str, tuple[str, bool]]:
    """The kind of each mount and whether it is writable, by its path. A later mount hides an earlier one."""
    mounts = {}
    with open("/proc/self/mounts", "rb") as table:
        for line in table:
            _, escaped_path, kind, options, *_ = line.split(b" ")
            path = re.sub(rb"\\([0-7]{3})", lambda octal: bytes([int(octal[1], 8)]), escaped_path)
            mounts[os.fsdecode(path)] = (os.fsdecode(kind), b"ro" not in options.split(b","))
    if "/" not in mounts:
        raise Refusal("/proc/self/mounts does not list every mount")
    return mounts


def _can_be_changed(path: str, status: os.stat_result) -> bool:
    """Whether a call could store something in this very entry, as opposed to making new ones inside it."""
    if stat.S_ISCHR(status.st_mode):
        return False
    if status.st_uid == os.getuid():
        return True
    if stat.S_ISLNK(status.st_mode) or not os.access(path, os.W_OK):
        return False
    return stat.S_ISREG(status.st_mode) or any(name.startswith("user.") for name in _attribute_names(path))


def _identity(path: str) -> tuple[int, int, int]:
    """A call may be able to put a file of its own under a kept name, but not with another's user id."""
    status = os.lstat(path)
    return status.st_dev, status.st_ino, status.st_uid


def _attribute_names(path: str) -> list[str]:
    try:
        return os.listxattr(path)
    except OSError as error:
        if error.errno == errno.EOPNOTSUPP:
            return []
        raise
