"""Process isolation under the native warden: imports the inmate once, and forks a worker for each call.

It never touches a call's data, so a later worker cannot find an earlier call in the memory that it inherits. Every page
that it writes to after a fork is copied, so its loop does little, and calls straight into C.

The warden sends a byte with a worker's descriptors, and gets the worker's process id. Once that worker has ended, or at
once for a byte alone, the server ends every other process. It then sends the worker's wait status, and whether it is
now alone with the warden.
"""

from __future__ import annotations

import _signal
import _socket
import os
import struct
from typing import Any

from . import libc, linux, processes
from .template import Template

_WARDEN = 100
_LOADED = 0
_NUMBER = struct.Struct("i")
_OUTCOME = struct.Struct("ii")
_DESCRIPTORS = struct.Struct("5i")
_ROOM_FOR_DESCRIPTORS = _socket.CMSG_LEN(_DESCRIPTORS.size)
_ANY_CHILD = -1
_OF_EVERY_KIND = 0x40000000
_KILL = _signal.SIGKILL
_ONLY_ASK = 0


def run(folder: str) -> int:
    if os.getppid() != 1 or os.getuid() == 0:
        raise RuntimeError("A fork server ends every process that it can, so it runs only under a container's warden.")

    libc.set_dumpable(dumpable=False)
    libc.adopt_orphans()
    os.set_inheritable(_WARDEN, False)
    template = Template(folder)

    # A call must not be able to run code here. Each worker gets the handlers back.
    handlers = _withdraw_signal_handlers()
    _signal.signal(_signal.SIGCHLD, _signal.SIG_DFL)
    blocked = _signal.pthread_sigmask(_signal.SIG_SETMASK, ())

    warden = _socket.socket(_socket.AF_UNIX, _socket.SOCK_SEQPACKET, 0, _WARDEN)
    warden.setblocking(True)

    # Looked up once, and not in each fork.
    close_link, set_handler, unpack, serve = warden.close, _signal.signal, _DESCRIPTORS.unpack, template.serve

    def work(descriptors: bytes) -> int:
        close_link()
        for number, handler in handlers:
            set_handler(number, handler)
        if blocked:
            _signal.pthread_sigmask(_signal.SIG_SETMASK, blocked)
        return serve(unpack(descriptors))

    template.freeze()
    os.write(_WARDEN, _NUMBER.pack(_LOADED))
    while True:
        request, attached, _, _ = warden.recvmsg(1, _ROOM_FOR_DESCRIPTORS)
        if not request:
            return 0
        status = 0
        if attached:
            descriptors = attached[0][2]
            pid = processes.fork(work, descriptors)
            for fd in unpack(descriptors):
                os.close(fd)
            os.write(_WARDEN, _NUMBER.pack(pid))
            status = _await(pid)
        os.write(_WARDEN, _OUTCOME.pack(status, _sweep()))


def _withdraw_signal_handlers() -> list[tuple[int, Any]]:
    handlers = [(number, _signal.getsignal(number)) for number in _signal.valid_signals()]
    own = [(number, handler) for number, handler in handlers if callable(handler)]
    for number, _ in own:
        _signal.signal(number, _signal.SIG_DFL)
    return own


def _await(worker: int) -> int:
    while True:
        pid, status = os.waitpid(_ANY_CHILD, _OF_EVERY_KIND)
        if pid == worker:
            return status


def _sweep() -> bool:
    """Kills and collects what a call has left. Whether nothing is left now."""
    if not linux.signal_all_others(_KILL):
        return True
    try:
        while True:
            os.waitpid(_ANY_CHILD, _OF_EVERY_KIND)
    except ChildProcessError:
        return not linux.signal_all_others(_ONLY_ASK)
