"""Harmless functions, the same as the C# test inmate's, so that one suite tests both runners."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import AsyncIterator, Generator, Iterator
from dataclasses import dataclass
from typing import cast

import asking
import hoosegow
import hostile

print("start-up noise")
_calls = 0


@dataclass
class Corner:
    x: int
    y: int


@dataclass
class Shape:
    display_name: str
    corners: list[Corner]


def reverse(text: str) -> str:
    return text[::-1]


def echo(value: object) -> object:
    return value


def echo_bytes(data: bytes) -> bytes:
    return data


def add(a: int, b: int = 10) -> int:
    return a + b


def total(*numbers: int) -> int:
    return sum(numbers)


def greet(name: str, *, greeting: str = "hello", end_mark: str = "!") -> str:
    return f"{greeting} {name}{end_mark}"


def gather(x: int, **rest: Corner) -> list[object]:
    return [x, [[name, corner.x] for name, corner in rest.items()]]


async def later(text: str) -> str:
    return text


def shift(shape: Shape, by: int) -> Shape:
    return Shape(shape.display_name, [Corner(corner.x + by, corner.y + by) for corner in shape.corners])


async def count(n: int) -> AsyncIterator[int]:
    for i in range(1, n + 1):
        yield i


def pairs() -> int:
    hoosegow.emit("a", 1)
    hoosegow.emit("b", 2)
    return 2


def measure() -> Iterator[dict[str, float]]:
    yield {"done": 0.5}


def interleave(n: int) -> Iterator[int]:
    for i in range(n):
        print(f"{i};", end="")
        yield i
        print(f"{i},", end="", file=sys.stderr)


def tagged(tag: str) -> Generator[str, None, str]:
    print(f"out {tag}", end="")
    yield tag
    print(f"err {tag}", end="", file=sys.stderr)
    return tag


def shell(script: str) -> None:
    subprocess.run(["/bin/sh", "-c", script], check=False)


def write(data: bytes, times: int) -> None:
    for _ in range(times):
        sys.stdout.buffer.write(data)


def fail(message: str) -> None:
    raise RuntimeError(message) from ValueError("the cause")


def quit(code: int) -> None:
    os.write(1, b"last words")
    os.write(2, b"giving up")
    os._exit(code)


def sleep(milliseconds: int) -> None:
    print("sleeping", end="")
    time.sleep(milliseconds / 1000)


def copy_files() -> None:
    shutil.copytree("in", "out", dirs_exist_ok=True)


def odd_files() -> None:
    for name, text in (("out/good", "good"), ("linked", ""), ("out/sparse", "")):
        with open(name, "w") as file:
            file.write(text)
    os.symlink("/etc/passwd", "out/symlink")
    os.symlink("/etc", "out/folderlink")
    os.link("linked", "out/hardlink")
    os.mkfifo("out/fifo")
    os.truncate("out/sparse", 1 << 40)


def resume() -> int:
    last = cast(int, hoosegow.last_checkpoint(0))
    hoosegow.save_checkpoint(last + 1)
    return last


def next() -> int:
    global _calls
    _calls += 1
    return _hidden() + _calls


def _hidden() -> int:
    return 0


for _function in hostile.FUNCTIONS + asking.FUNCTIONS:
    _function.__module__ = __name__
    globals()[_function.__name__] = _function
