"""The container's first process. It never runs a call.

In container and shared isolation it relays for one worker. In process isolation it imports the inmate once, and forks a
worker whenever the relay, a process of its own, asks for one. It then never touches a call's data, so a later worker
cannot find an earlier call in the memory that it inherits.
"""

from __future__ import annotations

import gc
import io
import os
import signal
import sys
from collections.abc import Callable, Sequence
from typing import cast

from . import linux, residue, values
from .methods import Methods
from .relay import Host, Relay
from .worker import serve


def run(folder: str) -> int:
    linux.set_dumpable(False)

    # The kernel drops signals to a first process unless it handles them.
    signal.signal(signal.SIGINT, signal.SIG_DFL)

    host = Host(os.dup(0), os.dup(1), os.dup(2))
    null = os.open(os.devnull, os.O_RDONLY)
    os.dup2(null, 0)
    os.close(null)
    os.dup2(2, 1)
    for stream in (sys.stdout, sys.stderr):
        cast(io.TextIOWrapper, stream).reconfigure(encoding="utf-8", errors="backslashreplace")

    is_first = os.getpid() == 1
    if os.environ.get("HOOSEGOW_ISOLATION") == "process" and is_first and os.getuid() != 0:
        return _one_process_per_call(host, Methods(folder))

    ours, theirs = _pipes()
    worker = _fork(
        lambda: _work(lambda: Methods(folder), theirs, [*ours, *host], is_reused=True, in_container=is_first)
    )
    _close(theirs)
    return (
        Relay(
            host, ours, lambda: _reap(worker), lambda: _kill_group(worker), one_call=False, in_container=is_first
        ).run()
        or 0
    )


def _one_process_per_call(host: Host, methods: Methods) -> int:
    import socket  # Only here, so that the other levels start sooner.

    to_relay, to_warden = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)

    def exit_code(flags: int = socket.MSG_DONTWAIT) -> int | None:
        try:
            return to_warden.recv(1, flags)[0]
        except BlockingIOError:
            return None

    def relay() -> int:
        to_relay.close()
        scratch = residue.writable_mounts()
        baseline = residue.fingerprint(scratch)
        while True:
            ours, theirs = _pipes()
            socket.send_fds(to_warden, [b"."], theirs)
            _close(theirs)
            this = Relay(
                host, ours, exit_code, lambda: linux.signal_all_others(signal.SIGKILL), one_call=True, in_container=True
            )
            if (code := this.run()) is not None:
                to_warden.send(bytes([code]))
                return code
            if not this.has_reaped:
                exit_code(0)
            this.close()
            residue.clear(scratch)
            if residue.fingerprint(scratch) != baseline:
                return 0

    relay_pid = _fork(relay)
    _close([*host, to_warden.detach()])
    inherited = residue.inherited()

    # What a first use sets up is then set up once, and not in every fork.
    reader = values.reader()
    reader.feed(values.pack(["method", ["text"], {"files": {}}]))
    reader.unpack()
    del reader

    # Frozen objects are never visited by the collector, so their pages stay shared with every fork.
    gc.freeze()
    while True:
        message, fds, _, _ = socket.recv_fds(to_relay, 1, 5)
        if not fds or residue.inherited() != inherited:
            return message[0] if message and not fds else 1
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        worker = _fork(lambda: _work(lambda: methods, fds, [to_relay.detach()], is_reused=False, in_container=True))
        _close(fds)
        while (ended := os.wait())[0] not in (worker, relay_pid):
            pass
        if ended[0] == relay_pid:
            return _exit_code(ended[1])

        # The kernel collects the call's other processes from here on, while this one waits for the relay.
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        _reap(worker)
        to_relay.send(bytes([_exit_code(ended[1])]))


def _pipes() -> tuple[list[int], list[int]]:
    """The relay's and the worker's ends of stdout, stderr, calls, the worker's messages, and their acknowledgements."""
    out, err, calls, sent, acks = (os.pipe() for _ in range(5))
    return [out[0], err[0], calls[1], sent[0], acks[1]], [out[1], err[1], calls[0], sent[1], acks[0]]


def _work(
    load: Callable[[], Methods], fds: Sequence[int], not_its_own: Sequence[int], is_reused: bool, in_container: bool
) -> int:
    out, err, calls, sent, acks = fds
    os.dup2(out, 1)
    os.dup2(err, 2)
    _close([out, err, *not_its_own])
    for fd in (calls, sent, acks):
        os.set_inheritable(fd, False)
    return serve(load, calls, sent, acks, is_reused, in_container)


def _fork(body: Callable[[], int]) -> int:
    pid = os.fork()
    if pid == 0:
        code = 1
        try:
            code = body()
        except BaseException as error:
            sys.excepthook(type(error), error, error.__traceback__)
        finally:
            os._exit(code)
    return pid


def _reap(worker: int) -> int | None:
    """Collects every ended child, since orphans come to the first process. Returns the worker's exit code, if any."""
    code = None
    try:
        while (ended := os.waitpid(-1, os.WNOHANG))[0]:
            code = _exit_code(ended[1]) if ended[0] == worker else code
    except ChildProcessError:
        pass
    return code


def _exit_code(status: int) -> int:
    code = os.waitstatus_to_exitcode(status)
    return code if code >= 0 else 128 - code


def _kill_group(worker: int) -> None:
    try:
        os.killpg(worker, signal.SIGKILL)
    except ProcessLookupError:
        pass


def _close(fds: Sequence[int]) -> None:
    for fd in fds:
        os.close(fd)
