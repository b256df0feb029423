"""The container's first process. It keeps the real stdin and stdout, and never runs a call.

In container and shared isolation it relays for one worker. In process isolation it imports the inmate once and forks
a relay for each call, which forks the worker. It then never touches a call's data, so a later worker cannot find an
earlier call in the memory that it inherits.
"""

from __future__ import annotations

import gc
import os
import signal
import sys
import traceback
from collections.abc import Callable

from . import linux, residue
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
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]

    is_first = os.getpid() == 1
    if os.environ.get("HOOSEGOW_ISOLATION") == "process" and is_first and os.getuid() != 0:
        return _one_process_per_call(host, Methods(folder))
    return _relay(host, lambda: Methods(folder), one_call=False, in_container=is_first) or 0


def _one_process_per_call(host: Host, methods: Methods) -> int:
    scratch = residue.writable_mounts()
    baseline = residue.fingerprint(scratch)

    def relay_and_clear() -> int:
        code = _relay(host, lambda: methods, one_call=True, in_container=True)
        if code is None:
            residue.clear(scratch)
            os.write(done_w, b".")
        return code or 0

    # Frozen objects are never visited by the collector, so their pages stay shared with every fork.
    gc.freeze()
    done_r, done_w = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
    host.private += [done_r, done_w]
    while True:
        relay = _fork(relay_and_clear)
        while (ended := os.wait())[0] != relay:
            pass
        try:
            os.read(done_r, 1)
        except BlockingIOError:
            return Relay.exit_code(ended[1])
        if linux.signal_all_others(0) or residue.fingerprint(scratch) != baseline:
            return 0


def _relay(host: Host, load: Callable[[], Methods], one_call: bool, in_container: bool) -> int | None:
    (out_r, out_w), (err_r, err_w), (calls_r, calls_w), (sent_r, sent_w), (acks_r, acks_w) = (os.pipe() for _ in range(5))
    ours = [out_r, err_r, calls_w, sent_r, acks_w]

    def work() -> int:
        os.dup2(out_w, 1)
        os.dup2(err_w, 2)
        for fd in (*ours, *host.private, out_w, err_w):
            os.close(fd)
        return serve(load, calls_r, sent_w, acks_r, checks_leftovers=not one_call, in_container=in_container)

    pid = _fork(work)
    for fd in (out_w, err_w, calls_r, sent_w, acks_r):
        os.close(fd)
    return Relay(host, pid, *ours, one_call=one_call, in_container=in_container).run()


def _fork(body: Callable[[], int]) -> int:
    pid = os.fork()
    if pid == 0:
        code = 1
        try:
            code = body()
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(code)
    return pid
