"""Everyday code. The C# test inmate has the functions of the first two sections too, so that one suite tests both."""

import asyncio
import collections
import ctypes.util
import datetime
import decimal
import enum
import fractions
import getpass
import http.server
import io
import locale
import os
import pathlib
import random
import socket
import ssl
import sys
import threading
import urllib.request
import uuid
import zipfile
import zoneinfo
from dataclasses import dataclass
from typing import Any, NamedTuple, Optional

import hoosegow

# The machine.


def draw() -> float:
    return random.random()


def serve_and_fetch() -> str:
    class Greeter(http.server.BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b"hello")

    with http.server.HTTPServer(("localhost", 0), Greeter) as server:
        serving = threading.Thread(target=server.handle_request)
        serving.start()
        with urllib.request.urlopen(f"http://localhost:{server.server_port}") as answer:
            text: str = answer.read().decode()
        serving.join()
    return text


def machine() -> dict[str, object]:
    locale.setlocale(locale.LC_ALL, "")
    summer = datetime.datetime(2026, 7, 1, tzinfo=zoneinfo.ZoneInfo("Europe/Paris"))
    return {
        "localhost": socket.gethostbyname("localhost"),
        "host_name": socket.gethostname(),
        "own_name_is_loopback": socket.gethostbyname(socket.gethostname()).startswith("127."),
        "user": getpass.getuser(),
        "home": pathlib.Path.home(),
        "encoding": locale.nl_langinfo(locale.CODESET).lower(),
        "paris": summer.utcoffset(),
        "processors": os.cpu_count(),
        "trusts_authorities": bool(ssl.create_default_context().get_ca_certs()),
    }


def zip_own_files() -> int:
    with zipfile.ZipFile(io.BytesIO(), "w") as archive:
        for path in (__file__, os.path.dirname(__file__), hoosegow.__file__, "/etc/passwd"):
            archive.write(path)
        return len(archive.namelist())


# Values.


class Weekday(enum.Enum):
    MONDAY = 1
    FRIDAY = 5


@dataclass
class Sample:
    big: int
    wide: int
    day: datetime.date
    time: datetime.time
    span: datetime.timedelta
    moment: datetime.datetime
    zoned: datetime.datetime
    price: decimal.Decimal
    id: uuid.UUID
    holidays: set[datetime.date]
    pause: Optional[datetime.timedelta]
    grid: dict[tuple[int, int], str]


def echo(value: object) -> object:
    return value


def advance(samples: list[Sample]) -> list[Sample]:
    """Each step works only on the real type."""
    for sample in samples:
        sample.big = -sample.big
        sample.wide = ~sample.wide
        sample.day = sample.day.replace(day=1)
        sample.time = sample.time.replace(hour=0)
        sample.span = abs(sample.span)
        sample.moment += sample.zoned.utcoffset() or datetime.timedelta()
        sample.price = sample.price.copy_negate()
        sample.id = uuid.UUID(sample.id.hex)
        sample.holidays |= {sample.day}
        sample.grid = {(y, x): text for (x, y), text in sample.grid.items()}
    return samples


# Python alone.


class Point(NamedTuple):
    x: int
    when: datetime.date


def annotated(day: Weekday, path: pathlib.Path, point: Point, *more: datetime.date) -> list[str]:
    return [repr(each) for each in (day, path, point, more)]


def evaluate(source: str) -> object:
    modules = (collections, ctypes, datetime, fractions, os, pathlib, sys)
    return eval(source, {module.__name__: module for module in modules})


_kept: dict[str, Any] = {}


async def wait_for_queue() -> object:
    """A queue belongs to the loop on which it is first waited for."""
    queue = _kept.setdefault("queue", asyncio.Queue())
    asyncio.get_running_loop().call_soon(queue.put_nowait, await asyncio.to_thread(os.getpid))
    return await queue.get()


async def start_task() -> None:
    _kept["go"] = asyncio.Event()
    _kept["task"] = asyncio.create_task(_kept["go"].wait())


async def finish_task() -> object:
    _kept["go"].set()
    return "cancelled" if _kept["task"].cancelled() else await _kept["task"]
