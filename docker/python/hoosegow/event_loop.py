"""One event loop for all the calls of a process, since a lock, a queue or a connection works only on its first loop.

It runs only during a call. In a lease, tasks that a call leaves go on in the next. Elsewhere they end with their call.
"""

from __future__ import annotations

import asyncio
import os
from collections.abc import Coroutine
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

_IS_LEASED = os.environ.get("HOOSEGOW_LEASE") == "1"

_loop: asyncio.AbstractEventLoop | None = None


def run(work: Coroutine[Any, Any, Any]) -> Any:
    loop = _open_loop()
    if _IS_LEASED:
        return loop.run_until_complete(work)

    threads = _Threads()
    loop.set_default_executor(threads)
    try:
        return loop.run_until_complete(work)
    finally:
        loop.run_until_complete(_end_leftovers(threads))


class _Threads(ThreadPoolExecutor):
    """One call's threads. If they outlived it, a shared container would be replaced."""

    were_used = False

    def submit(self, /, *arguments: Any, **named: Any) -> Future[Any]:
        self.were_used = True
        return super().submit(*arguments, **named)


def _open_loop() -> asyncio.AbstractEventLoop:
    global _loop
    if _loop is None or _loop.is_closed():
        _loop = asyncio.new_event_loop()
    asyncio.set_event_loop(_loop)
    return _loop


async def _end_leftovers(threads: _Threads) -> None:
    loop = asyncio.get_running_loop()
    tasks = asyncio.all_tasks() - {asyncio.current_task()}
    for task in tasks:
        task.cancel()
    if tasks:
        await asyncio.wait(tasks)
    await loop.shutdown_asyncgens()
    if threads.were_used:
        # From another thread, because one of them may be waiting for the loop.
        with ThreadPoolExecutor(max_workers=1) as waiter:
            await loop.run_in_executor(waiter, threads.shutdown)
