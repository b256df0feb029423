"""Every public function here can be called from the host."""

import ast
import time
from collections.abc import Generator, Iterator
from typing import Any, Optional, cast

import hoosegow

# Each call starts with this empty, except in a lease or in shared isolation, where calls share one process.
_variables: dict[str, Any] = {"__name__": "__main__"}

_PLAIN_DATA = (type(None), bool, int, float, str, bytes, list, tuple, dict)


def reverse(text: str) -> str:
    return text[::-1]


def count(n: int) -> Iterator[int]:
    yield from range(1, n + 1)


def execute(source: str) -> object:
    """Runs Python source. As at a prompt, the value of a last expression is the result."""
    program = ast.parse(source, "<source>")
    last = _take_last_expression(program)
    exec(compile(program, "<source>", "exec"), _variables)
    if last is None:
        return None

    value = eval(compile(last, "<source>", "eval"), _variables)
    return value if isinstance(value, _PLAIN_DATA) else repr(value)


def _take_last_expression(program: ast.Module) -> Optional[ast.Expression]:
    last = program.body[-1] if program.body else None
    if not isinstance(last, ast.Expr):
        return None

    program.body.pop()
    return ast.Expression(last.value)


def slow_sum(n: int) -> Generator[int, None, int]:
    """Adds 1..n at ten steps a second. As a durable job, it resumes from its last checkpoint."""
    done, total = cast(list[int], hoosegow.last_checkpoint([0, 0]))
    for step in range(done + 1, n + 1):
        time.sleep(0.1)
        total += step
        yield step
        hoosegow.save_checkpoint([step, total])
    return total
