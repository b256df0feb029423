"""Process isolation without the native warden: a new worker for each call.

The warden has imported the inmate once, and forks a worker whenever the relay, a process of its own, asks for one. It
never touches a call's data, so a later worker cannot find an earlier call in the memory that it inherits. Every page
that it writes to after a fork is copied, so its loop does little.

The relay sends the warden a worker's descriptors to ask for one, or just a byte, which is the container's exit code.
The warden answers each request with a byte, the worker's exit code.
"""

from __future__ import annotations

import os
import signal
import socket
import struct
import sys

from . import kernel, linux, processes
from .relay import Relay
from .residue import Refusal, Residue
from .streams import Host
from .template import Template

_WORKER_FDS = 5
_A_TENTH_OF_A_SECOND = struct.pack("ll", 0, 100_000)


def run(host: Host, folder: str) -> int:
    template = Template(folder)

    # This writes to the scratch space for a while, so it must be over before the relay notes what is there.
    template.freeze()
    to_relay, to_warden = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)

    def be_relay() -> int:
        to_relay.close()
        return _relay_calls(host, to_warden)

    relay = processes.fork(be_relay)
    processes.close(host.fds)
    to_warden.close()
    return _fork_workers(template, relay, to_relay)


def _relay_calls(host: Host, to_warden: socket.socket) -> int:
    try:
        residue = Residue()
    except Refusal as refusal:
        print(f"Isolation 'process' is refused here: {refusal}. Use isolation 'container'.", file=sys.stderr)
        return processes.FAILED

    def ask_for_exit_code() -> int | None:
        try:
            return to_warden.recv(1, socket.MSG_DONTWAIT)[0]
        except BlockingIOError:
            return None

    def kill_call() -> None:
        linux.signal_all_others(signal.SIGKILL)

    while True:
        relay_ends, worker_ends = processes.pipes()
        socket.send_fds(to_warden, [b"."], worker_ends)
        processes.close(worker_ends)
        relay = Relay(host, relay_ends, level="process", reap=ask_for_exit_code, kill=kill_call, in_container=True)
        code = relay.run()
        if not relay.is_spent:
            to_warden.send(bytes([code]))
            return code
        if not relay.has_reaped:
            to_warden.recv(1)
        relay.close()
        if not residue.clear():
            return 0


def _fork_workers(template: Template, relay: int, to_relay: socket.socket) -> int:
    def work() -> int:
        os.close(to_relay.detach())
        return template.serve(fds)

    to_relay.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, _A_TENTH_OF_A_SECOND)
    settings = None
    while True:
        message, fds = _await_request(relay, to_relay)
        if not message:
            # The relay has ended without a word: it refused the level, or could not clear up after a call.
            return processes.FAILED
        if not fds:
            return message[0]

        # The first request shows that the relay could read the same settings of its own.
        current = kernel.inherited_settings()
        settings = settings or current
        if current != settings:
            return processes.FAILED

        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        pid = processes.fork(work)
        processes.close(fds)
        ended, code = _await_either(pid, relay)
        if ended == relay:
            return code

        # The kernel collects the call's other processes from here on, while this one waits for the relay.
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        processes.reap(pid)
        try:
            to_relay.send(bytes([code]))
        except (BrokenPipeError, ConnectionResetError):
            # The relay has ended, and its last message waits to be read.
            pass


def _await_request(relay: int, to_relay: socket.socket) -> tuple[bytes, list[int]]:
    while True:
        try:
            message, fds, _, _ = socket.recv_fds(to_relay, 1, _WORKER_FDS)
            return message, fds
        except BlockingIOError:
            # A process that outlived its worker may have stopped the relay.
            os.kill(relay, signal.SIGCONT)
        except ConnectionResetError:
            # The relay has ended with an answer unread. What it sent before that is still to come.
            pass


def _await_either(worker_pid: int, relay: int) -> tuple[int, int]:
    """Waits until the worker or the relay ends, and returns its id and exit code."""
    while True:
        pid, status = os.waitpid(-1, os.WUNTRACED)
        if os.WIFSTOPPED(status):
            # The kernel shields only a first process from SIGSTOP, so a call can stop the relay.
            os.kill(relay, signal.SIGCONT)
        elif pid in (worker_pid, relay):
            return pid, processes.exit_code(status)
