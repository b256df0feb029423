"""The container's first process where there is no native warden: under a Dockerfile that starts this runner itself,
in development mode, or on a base that the native one cannot run on. It never runs a call.

In container and shared isolation it relays for one worker. For process isolation, see forking.py.
"""

from __future__ import annotations

import os
import signal

from . import libc, processes, worker
from .relay import Relay
from .streams import Host


def run(folder: str) -> int:
    libc.set_dumpable(dumpable=False)

    host = Host()

    in_container = os.getpid() == 1
    can_isolate_calls = in_container and os.getuid() != 0
    if os.environ.get("HOOSEGOW_ISOLATION") == "process" and can_isolate_calls:
        from . import forking  # Only here, so that the other levels start sooner.

        return forking.run(host, folder)
    return _relay_for_one_worker(host, folder, in_container)


def _relay_for_one_worker(host: Host, folder: str, in_container: bool) -> int:
    relay_ends, worker_ends = processes.pipes()

    def work() -> int:
        processes.close(relay_ends + host.fds)
        return worker.serve_inmate(folder, processes.become_worker(worker_ends), in_container=in_container)

    pid = processes.fork(work)
    processes.close(worker_ends)
    relay = Relay(
        host,
        relay_ends,
        level="shared",
        reap=lambda: processes.reap(pid),
        kill=lambda: _kill_group(pid),
        in_container=in_container,
    )
    return relay.run()


def _kill_group(leader: int) -> None:
    try:
        os.killpg(leader, signal.SIGKILL)
    except ProcessLookupError:
        pass
