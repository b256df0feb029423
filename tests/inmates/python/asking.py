"""Functions that call back to the host, the same as those in the C# test inmate's Subject.Asking.cs."""

import signal
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import hoosegow
from hoosegow.host import twice

_abandoned: list[tuple[threading.Thread, list[object]]] = []


def ask_lookup(key: str) -> int:
    print("asking", end="")
    return int(hoosegow.host.lookup(key)) + 1


def ask_mirror(shape: object) -> Any:
    return hoosegow.host.MirrorShape(shape)


def ask(name: str, args: list[object], kwargs: dict[str, object]) -> object:
    try:
        return getattr(hoosegow.host, name)(*args, **kwargs)
    except (hoosegow.HostError, AttributeError) as error:
        return f"error: {error}"


def ask_in_turn(times: int) -> int:
    return sum(twice(i) for i in range(times))


def ask_at_once(times: int) -> list[int]:
    with ThreadPoolExecutor(times) as threads:
        return list(threads.map(twice, range(times)))


def ask_through_interrupts(times: int) -> int:
    """An alarm's handler raises while a large answer arrives, as an interrupted notebook cell's does."""
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    for _ in range(times):
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.005)
            hoosegow.host.large()
            signal.pause()
        except KeyboardInterrupt:
            pass
    return len(hoosegow.host.large())


def host_names() -> list[str]:
    return dir(hoosegow.host)


def abandon() -> None:
    """Returns while a thread waits for 'slow'. The host holds 'go_on' until that has begun."""
    outcome: list[object] = []
    thread = threading.Thread(target=lambda: outcome.append(ask("slow", [], {})))
    thread.start()
    _abandoned.append((thread, outcome))
    hoosegow.host.go_on()


def abandoned() -> object:
    thread, outcome = _abandoned.pop()
    thread.join()
    return outcome[0]


FUNCTIONS: list[Callable[..., object]] = [
    ask_lookup,
    ask_mirror,
    ask,
    ask_in_turn,
    ask_at_once,
    ask_through_interrupts,
    host_names,
    abandon,
    abandoned,
]
