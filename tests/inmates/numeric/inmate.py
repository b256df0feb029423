"""Code that imports numpy at the top, as simulations do. The tests copy this machine's numpy beside it."""

import os
import random

import numpy
import numpy.typing
from numpy.random import seed as seed_numpy

import hoosegow

if os.environ.get("SEEDED"):
    random.seed(7)
    seed_numpy(7)
else:
    # As a library does that wants a fixed sample while it loads.
    _saved = numpy.random.get_state()
    seed_numpy(1)
    numpy.random.set_state(_saved)

# Drawing while loading is no seed.
numpy.random.rand()
random.random()

_modern = numpy.random.default_rng()
_instance = random.Random()
_seeded_modern = numpy.random.default_rng(7)
_seeded_instance = random.Random(7)
_restored = numpy.random.default_rng()
_restored.bit_generator.state = _seeded_modern.bit_generator.state
_hooked = numpy.random.RandomState()


@hoosegow.on_new_process
def _seed_own_generator() -> None:
    _hooked.seed()


def draw() -> dict[str, float]:
    return {
        "random": random.random(),
        "numpy": numpy.random.rand(),
        "modern": _modern.random(),
        "instance": _instance.random(),
        "hooked": _hooked.rand(),
        "seeded_modern": _seeded_modern.random(),
        "seeded_instance": _seeded_instance.random(),
        "restored": _restored.random(),
    }


def evaluate(source: str) -> object:
    return eval(source)


def transpose(matrix: numpy.typing.NDArray[numpy.uint8]) -> object:
    return [matrix.dtype.name, matrix.T]
