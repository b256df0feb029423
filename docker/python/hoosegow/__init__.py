"""The Python runner, and what an inmate can ask of it. A plain function in inmate.py needs none of this."""

from __future__ import annotations

from . import channel, host
from .asking import HostError
from .startup import on_new_process

__all__ = ["HostError", "emit", "host", "last_checkpoint", "on_new_process", "save_checkpoint"]


def emit(*values: object) -> None:
    """Yields values to the caller, from code that is not a generator."""
    channel.current().send_yield(values)


def save_checkpoint(value: object) -> None:
    """Saves at most 64 KiB for a durable job's next attempt. Outside a job the value is dropped."""
    channel.current().send_checkpoint(value)


def last_checkpoint(default: object = None) -> object:
    """The last value that an earlier attempt of this job stored."""
    return channel.current().options.get("checkpoint", default)
