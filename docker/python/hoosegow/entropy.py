"""Gives a forked worker the random numbers that a new process would have.

A fork copies every generator, so each call would draw the same numbers. While the inmate loads, this notes which
generators were seeded on purpose. Those start each call from the same state, and the others get fresh entropy.
"""

from __future__ import annotations

import functools
import gc
import os
from collections.abc import Callable
from typing import Any

from .imports import ImportWatch

Renewal = Callable[[], object]

_TWISTER = "MT19937"
_TWISTER_WORDS = 624


class Generators:
    """Load the inmate inside it, and call renew in each fork."""

    def __init__(self) -> None:
        self._spies = _Spies()
        self._libraries: list[_Standard | _NumPy | _Torch] = []
        self._renewals: list[Renewal] = []
        self._imports = ImportWatch(
            {
                "random": functools.partial(self._watch, _Standard, "Random"),
                "numpy.random": functools.partial(self._watch, _NumPy, "default_rng"),
                "torch.random": functools.partial(self._watch, _Torch, "manual_seed"),
            }
        )

    def __enter__(self) -> Generators:
        self._imports.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._imports.stop()
        self._spies.withdraw()
        self._renewals = [renewal for library in self._libraries for renewal in library.renewals()]

    def renew(self) -> None:
        for renewal in self._renewals:
            renewal()

    def _watch(self, library: type[_Standard | _NumPy | _Torch], landmark: str, module: Any) -> None:
        # A file of the inmate's may have a library's name.
        if hasattr(module, landmark):
            self._libraries.append(library(module, self._spies))


class _Spies:
    """Wraps a library's functions while the inmate loads. A wrapper that was imported by name then only passes on."""

    def __init__(self) -> None:
        self._placed: list[tuple[Any, str, Any]] = []

    def place(self, owner: Any, name: str, note: Callable[[Any, list[Any]], None]) -> None:
        """After each call, note gets its result and its arguments."""
        original = getattr(owner, name)

        @functools.wraps(original)
        def spy(*arguments: Any, **named: Any) -> Any:
            result = original(*arguments, **named)
            if self._placed:
                note(result, [*arguments, *named.values()])
            return result

        self._placed.append((owner, name, spy))
        setattr(owner, name, spy)

    def withdraw(self) -> None:
        while self._placed:
            owner, name, spy = self._placed.pop()
            if getattr(owner, name) is spy:
                setattr(owner, name, spy.__wrapped__)


class _Origin:
    """Whether a generator's state comes from a chosen seed. Some libraries seed it, and then put its state back."""

    def __init__(self) -> None:
        self.is_chosen = False
        self._unchosen_states: list[object] = []

    def watch(self, spies: _Spies, module: Any, *, seed: str, save: str, restore: str) -> None:
        spies.place(module, seed, lambda _, arguments: self.note_seed(arguments))
        spies.place(module, save, lambda state, _: self.note_save(state))
        spies.place(module, restore, lambda _, arguments: self.note_restore(arguments[0]))

    def note_seed(self, arguments: list[Any]) -> None:
        self.is_chosen = bool(arguments) and arguments[0] is not None

    def note_save(self, state: object) -> None:
        if not self.is_chosen:
            self._unchosen_states.append(state)

    def note_restore(self, state: object) -> None:
        self.is_chosen = not any(state is saved for saved in self._unchosen_states)


class _Standard:
    """The random module's own generator, and every random.Random."""

    def __init__(self, random: Any, spies: _Spies) -> None:
        self._random = random
        self._origin = _Origin()
        self._origin.watch(spies, random, seed="seed", save="getstate", restore="setstate")

        # By id, which keeps none of them alive. A new one at the same address is seeded, and so noted anew.
        self._origins: dict[int, _Origin] = {}
        spies.place(random.Random, "seed", lambda _, given: self._origin_of(given[0]).note_seed(given[1:]))
        spies.place(random.Random, "getstate", lambda state, given: self._origin_of(given[0]).note_save(state))
        spies.place(random.Random, "setstate", lambda _, given: self._origin_of(given[0]).note_restore(given[1]))

    def renewals(self) -> list[Renewal]:
        unchosen = {address for address, origin in self._origins.items() if not origin.is_chosen}
        seed = self._random.Random.seed
        renewals: list[Renewal] = [
            functools.partial(seed, each) for each in _living(self._random.Random) if id(each) in unchosen
        ]

        # Python seeds the module's own generator after a fork, even if the inmate chose a seed.
        if self._origin.is_chosen:
            renewals.append(functools.partial(self._random.setstate, self._random.getstate()))
        return renewals

    def _origin_of(self, generator: object) -> _Origin:
        return self._origins.setdefault(id(generator), _Origin())


class _NumPy:
    """The generator behind numpy.random's functions, and those from default_rng()."""

    def __init__(self, random: Any, spies: _Spies) -> None:
        self._random = random
        self._origin = _Origin()
        self._origin.watch(spies, random, seed="seed", save="get_state", restore="set_state")
        self._unchosen_streams: set[int] = set()
        spies.place(random, "default_rng", self._note_new)

    def renewals(self) -> list[Renewal]:
        renewals: list[Renewal] = [
            functools.partial(self._renew, bits)
            for bits in _living(self._random.PCG64)
            if self._stream_of(bits) in self._unchosen_streams
        ]
        if not self._origin.is_chosen:
            is_twister = self._random.get_state(legacy=False)["bit_generator"] == _TWISTER
            renewals.append(self._renew_twister if is_twister else self._random.seed)
        return renewals

    def _note_new(self, generator: Any, arguments: list[Any]) -> None:
        is_unseeded = not arguments or arguments[0] is None
        if is_unseeded and isinstance(generator.bit_generator, self._random.PCG64):
            self._unchosen_streams.add(self._stream_of(generator.bit_generator))

    def _renew(self, bits: Any) -> None:
        # Not only its state: the generators that it spawns come from its seed.
        bits.__init__()

    def _renew_twister(self) -> None:
        # In a fork, seed() takes over twice as long, for the pages that it touches.
        words = tuple(memoryview(os.urandom(4 * _TWISTER_WORDS)).cast("I"))
        self._random.set_state((_TWISTER, words, _TWISTER_WORDS, False, 0.0))

    @staticmethod
    def _stream_of(bits: Any) -> int:
        """Drawing leaves this part of the state alone, and restoring a saved state replaces it."""
        return int(bits.state["state"]["inc"])


class _Torch:
    """PyTorch's default generator. The torch module takes these functions from torch.random."""

    def __init__(self, random: Any, spies: _Spies) -> None:
        self._random = random
        self._origin = _Origin()
        self._origin.watch(spies, random, seed="manual_seed", save="get_rng_state", restore="set_rng_state")
        spies.place(random, "seed", lambda _, arguments: self._origin.note_seed(arguments))

    def renewals(self) -> list[Renewal]:
        return [] if self._origin.is_chosen else [self._random.default_generator.seed]


def _living(kind: type) -> list[Any]:
    # Not isinstance, which would wake every lazy proxy.
    return [each for each in gc.get_objects() if issubclass(type(each), kind)]
