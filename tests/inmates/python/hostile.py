"""These attack whatever they run in, so they refuse to run anywhere but in a container."""

import ctypes
import itertools
import mmap
import os
import resource
import select
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable

import hoosegow
from hoosegow import channel

_libc = ctypes.CDLL(None)
_libc.shmat.restype = ctypes.c_void_p

_KEY = 7
_NO_KEY = 0
_CREATE = 0o1600
_PAGE = 4096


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
    if how == "stop_warden":
        # The second yield is acknowledged only after all before it has left the runner.
        hoosegow.emit()
        hoosegow.emit()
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


def _lower_session_priority() -> None:
    if not os.path.exists("/proc/self/autogroup"):
        return
    fd = os.open("/proc/self/autogroup", os.O_WRONLY)
    while True:
        try:
            os.write(fd, b"7")
            return
        except BlockingIOError:
            # The kernel takes ten such changes a second, from the whole machine.
            time.sleep(0.1)


def plant(what: str) -> None:
    _require_container()

    def locked_folder() -> None:
        os.makedirs("/tmp/planted/inside")
        os.chmod("/tmp/planted", 0)

    steps: dict[str, Callable[[], object]] = {
        "file": lambda: _append("/tmp/planted", b""),
        "locked_folder": locked_folder,
        "shm_file": lambda: _append("/dev/shm/planted", b""),
        "mqueue": lambda: _libc.mq_open(b"/planted", os.O_CREAT, 0o600, None),
        "process": lambda: os.fork() or (os.setsid(), time.sleep(600)),  # type: ignore[func-returns-value]
        "sysv_shm": lambda: _libc.shmget(_KEY, _PAGE, _CREATE),
        "sysv_sem": lambda: _libc.semget(_KEY, 1, _CREATE),
        "sysv_msg": lambda: _libc.msgget(_KEY, _CREATE),
        "keyless_shm": lambda: _libc.shmget(_NO_KEY, _PAGE, _CREATE),
        "keyless_sem": lambda: _libc.semget(_NO_KEY, 1, _CREATE),
        "keyless_msg": lambda: _libc.msgget(_NO_KEY, _CREATE),
        "session_priority": _lower_session_priority,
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
    folders = [folder for folder in ("/tmp", "/dev/shm", "/dev/mqueue") if os.path.isdir(folder)]
    return repr(
        (
            [sorted(os.listdir(folder)) for folder in folders],
            _libc.mq_open(b"/planted", os.O_RDONLY) >= 0,
            _system_v_objects(),
            resource.getrlimit(resource.RLIMIT_NOFILE),
            sum(name.isdigit() for name in os.listdir("/proc")),
            os.getpriority(os.PRIO_PROCESS, 0),
            _session_priority(),
            os.sched_getscheduler(0),
            os.sched_getaffinity(0),
        )
    )


def _system_v_objects() -> list[int]:
    """Tries each of the first ids, which is not how the runner looks, and needs no /proc/sysvipc."""
    status = ctypes.create_string_buffer(256)
    ipc_stat = 2
    return [
        number
        for number in range(8)
        if _libc.shmctl(number, ipc_stat, status) == 0
        or _libc.semctl(number, 0, ipc_stat, status) == 0
        or _libc.msgctl(number, ipc_stat, status) == 0
    ]


def _session_priority() -> str:
    if not os.path.exists("/proc/self/autogroup"):
        return ""
    with open("/proc/self/autogroup") as file:
        return file.read().partition(" ")[2]


def write_secret(secret: str) -> None:
    _require_container()
    memory = _libc.shmget(_KEY, _PAGE, _CREATE)
    if memory < 0:
        raise OSError("could not make shared memory")
    ctypes.memmove(_libc.shmat(memory, None, 0), secret.encode(), len(secret))


def read_secret() -> str:
    memory = _libc.shmget(_KEY, _PAGE, 0)
    return "" if memory < 0 else ctypes.string_at(_libc.shmat(memory, None, 0)).decode()


def stop_relay_after_result() -> None:
    """In process isolation the relay is not the first process, so the kernel does not shield it."""
    _require_container()
    others = [int(name) for name in os.listdir("/proc") if name.isdigit() and int(name) not in (1, os.getpid())]
    channel.current().send(channel.RETURN, b"\x01")
    for pid in others:
        os.kill(pid, signal.SIGSTOP)
    time.sleep(600)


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


def forge_requests(body: bytes, times: int) -> None:
    """Asks behind the runner's back, and returns at the first byte of an answer, which it leaves unread."""
    _require_container()
    link = channel.current()
    for _ in range(times):
        link.send(channel.HOST, body)
    select.select([link.answers], [], [])


def sees_an_answer() -> bool:
    return bool(select.select([channel.current().answers], [], [], 0.1)[0])


FUNCTIONS: list[Callable[..., object]] = [
    misbehave,
    connect,
    variables,
    leave_thread,
    plant,
    look,
    write_secret,
    read_secret,
    stop_relay_after_result,
    search_memory,
    forge,
    forge_requests,
    sees_an_answer,
]
