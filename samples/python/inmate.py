"""Every public function here can be called from the host."""

import ast
import time
from collections.abc import Generator, Iterator
from typing import Any, cast

import hoosegow

# Each call starts with this empty, except in a lease or in shared isolation, where calls share one process.
_variables: dict[str, Any] = {"__name__": "__main__"}


def reverse(text: str) -> str:
    return text[::-1]


def count(n: int) -> Iterator[int]:
    yield from range(1, n + 1)


def execute(source: str) -> object:
    """Runs Python source. As at a prompt, the value of a last expression is the result."""
    program = ast.parse(source, "<source>")
    last = program.body.pop() if program.body and isinstance(program.body[-1], ast.Expr) else None
    exec(compile(program, "<source>", "exec"), _variables)
    value = (
        eval(compile(ast.Expression(last.value), "<source>", "eval"), _variables)
        if isinstance(last, ast.Expr)
        else None
    )
    return value if isinstance(value, (type(None), bool, int, float, str, bytes, list, tuple, dict)) else repr(value)


def slow_sum(n: int) -> Generator[int, None, int]:
    """Adds 1..n at ten steps a second. As a durable job, it resumes from its last checkpoint."""
    done, total = cast(list[int], hoosegow.last_checkpoint([0, 0]))
    for step in range(done + 1, n + 1):
        time.sleep(0.1)
        total += step
        yield step
        hoosegow.save_checkpoint([step, total])
    return total
