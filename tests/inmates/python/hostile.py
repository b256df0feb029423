"""These attack whatever they run in, so they refuse to run anywhere but in a container."""

import ctypes
import itertools
import mmap
import os
import resource
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable

import hoosegow
from hoosegow import channel

_libc = ctypes.CDLL(None)


def _require_container() -> None:
    with open("/proc/1/cmdline", "rb") as file:
        if b"hoosegow" not in file.read() or os.environ.get("HOME") != "/tmp":
            raise RuntimeError("This runs only in a container.")


def _fork_for_ever() -> None:
    try:
        os.fork()
    except OSError:
        time.sleep(0.01)


def _append(path: str, data: bytes) -> None:
    with open(path, "ab") as file:
        file.write(data)


def misbehave(how: str) -> None:
    _require_container()
    print("before", end="")
    kept: list[object] = []
    names = itertools.count()
    steps: dict[str, Callable[[], object]] = {
        "ignore_sigterm": lambda: signal.signal(signal.SIGTERM, signal.SIG_IGN),
        "close_stdout": lambda: [os.closerange(0, 200), signal.pause()],  # type: ignore[func-returns-value]
        "stop_warden": lambda: os.kill(1, signal.SIGSTOP),
        "managed_hog": lambda: kept.append(b"x" * (1 << 20)),
        "native_hog": lambda: kept.append(mmap.mmap(-1, 1 << 20, mmap.MAP_PRIVATE | mmap.MAP_POPULATE)),
        "segfault": lambda: ctypes.string_at(0),
        "kill_self": lambda: os.kill(os.getpid(), signal.SIGKILL),
        "fork_bomb": _fork_for_ever,
        "thread_bomb": lambda: threading.Thread(target=time.sleep, args=(600,)).start(),
        "fill_scratch": lambda: _append("big", bytes(1 << 20)),
        "tiny_files": lambda: _append(str(next(names)), b""),
        "write_root": lambda: _append("/planted", b""),
        "endless_stdout": lambda: sys.stdout.write("x" * 4000),
        "endless_stderr": lambda: sys.stderr.write("x" * 4000),
        "endless_yields": hoosegow.emit,
        "forge_ready": lambda: channel.current().send(channel.READY, b""),
    }
    while True:
        steps.get(how, lambda: None)()


def connect(port: int) -> None:
    _require_container()
    socket.create_connection(("127.0.0.1", port))


def variables() -> list[str]:
    return list(os.environ)


def leave_thread() -> None:
    def chatter() -> None:
        while True:
            time.sleep(0.02)
            print("late", end="")

    threading.Thread(target=chatter).start()


def plant(what: str) -> None:
    _require_container()

    def locked_folder() -> None:
        os.makedirs("/tmp/planted/inside")
        os.chmod("/tmp/planted", 0)

    steps: dict[str, Callable[[], object]] = {
        "file": lambda: _append("/tmp/planted", b""),
        "locked_folder": locked_folder,
        "shm_file": lambda: _append("/dev/shm/planted", b""),
        "mqueue": lambda: os.open("/dev/mqueue/planted", os.O_CREAT),
        "process": lambda: os.fork() or (os.setsid(), time.sleep(600)),  # type: ignore[func-returns-value]
        "sysv_shm": lambda: _libc.shmget(7, 4096, 0o1600),
        "sysv_sem": lambda: _libc.semget(7, 1, 0o1600),
        "sysv_msg": lambda: _libc.msgget(7, 0o1600),
        "rlimit": lambda: resource.prlimit(1, resource.RLIMIT_NOFILE, (77, 77)),
        "priority": lambda: os.setpriority(os.PRIO_PROCESS, 1, 7),
        "scheduler": lambda: os.sched_setscheduler(1, os.SCHED_BATCH, os.sched_param(0)),
        "affinity": lambda: os.sched_setaffinity(1, {0}),
        "signals": lambda: [_libc.kill(1, number) for number in (15, 2, 1, 3, 9)],
    }
    if steps[what]() == -1:
        raise OSError(f"could not plant {what}")


def look() -> str:
    """All that a call can see of its surroundings, for comparing with what a first call sees."""
    files = [sorted(os.listdir(folder)) for folder in ("/tmp", "/dev/shm", "/dev/mqueue")]
    tables = [open(f"/proc/{name}").read() for name in ("self/limits", "sysvipc/shm", "sysvipc/sem", "sysvipc/msg")]
    processes = sum(name.isdigit() for name in os.listdir("/proc"))
    return repr(
        (
            files,
            tables,
            processes,
            os.getpriority(os.PRIO_PROCESS, 0),
            os.sched_getscheduler(0),
            os.sched_getaffinity(0),
        )
    )


def search_memory(start: bytes, end: bytes) -> bool:
    """Whether this process's memory holds the two halves side by side. It never joins them itself."""
    with open("/proc/self/maps") as maps, open("/proc/self/mem", "rb", 0) as memory:
        for low, high in [[int(at, 16) for at in line.split()[0].split("-")] for line in maps if " rw" in line]:
            memory.seek(low)
            data, at = memory.read(high - low), -1
            while (at := data.find(start, at + 1)) >= 0:
                if data.startswith(end, at + len(start)):
                    return True
    return False


def forge(messages: bytes) -> None:
    """Follows its own result with bytes meant to pass for the start of the next call."""
    channel.current().send(channel.RETURN, b"\x01" + messages)
    time.sleep(600)


FUNCTIONS: list[Callable[..., object]] = [
    misbehave,
    connect,
    variables,
    leave_thread,
    plant,
    look,
    search_memory,
    forge,
]
