"""Compiles and runs one cell's source."""

from __future__ import annotations

import ast
import inspect
import re
from collections.abc import Coroutine
from types import CodeType
from typing import Any

# Code that was written for Jupyter often starts with this. Figures are shown here without it.
_MATPLOTLIB_MAGIC = re.compile(r"^%matplotlib\b.*", re.MULTILINE)

_loop: Any = None


def evaluate(name: str, code: str, names: dict[str, Any]) -> object:
    """Returns the value of the last statement, if that is an expression with no semicolon after it."""
    statements = _parse(name, code)
    last = statements.body[-1] if statements.body else None
    if not isinstance(last, ast.Expr) or code.rstrip().endswith(";"):
        return _run(_compile(statements, name, "exec"), names)

    # Both are compiled first, so that nothing runs of a cell with a syntax error.
    statements.body.pop()
    before = _compile(statements, name, "exec") if statements.body else None
    expression = _compile(ast.Expression(last.value), name, "eval")
    if before is not None:
        _run(before, names)
    return _run(expression, names)


def _parse(name: str, code: str) -> ast.Module:
    try:
        tree: ast.Module = _compile(code, name, "exec", ast.PyCF_ONLY_AST)
        return tree
    except SyntaxError:
        if not _MATPLOTLIB_MAGIC.search(code):
            raise
    return _parse(name, _MATPLOTLIB_MAGIC.sub("", code))


def _compile(source: Any, name: str, mode: str, flags: int = 0) -> Any:
    return compile(source, name, mode, flags | ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)


def _run(code: CodeType, names: dict[str, Any]) -> object:
    result = eval(code, names)
    return _await(result) if code.co_flags & inspect.CO_COROUTINE else result


def _await(work: Coroutine[Any, Any, object]) -> object:
    """The loop runs only for a cell that awaits, so that any other can call asyncio.run."""
    import asyncio  # Only here, because it takes longer to import than all the rest.

    global _loop
    if _loop is None or _loop.is_closed():
        _loop = asyncio.new_event_loop()
    asyncio.set_event_loop(_loop)
    task = _loop.create_task(work)
    try:
        return _loop.run_until_complete(task)
    finally:
        # An interrupted cell must not go on during the next one.
        if task.cancel():
            _loop.run_until_complete(asyncio.wait([task]))
