"""Random numbers from a search's own generator, so that threads cannot disturb each other."""

import numpy as np

from passplan.solver.compile.jit import kernel
from passplan.solver.search.state.memory import Search

_STEP = np.uint64(0x9E3779B97F4A7C15)
_MIXER = np.uint64(0xD6E8FEB86659FD93)
_HALF = np.uint64(32)


@kernel
def reseed(s: Search, seed: int) -> None:
    s.random_state[0] = seed


@kernel
def _bits(s: Search) -> int:
    """32 random bits: a counter, scrambled."""
    state = s.random_state[0] + _STEP
    s.random_state[0] = state
    state = (state ^ (state >> _HALF)) * _MIXER
    return np.int64(((state ^ (state >> _HALF)) * _MIXER) >> _HALF)  # type: ignore[return-value]


@kernel
def uniform(s: Search) -> float:
    """Above 0 and below 1."""
    return (_bits(s) + 0.5) / 2.0**32


@kernel
def between(s: Search, first: int, end: int) -> int:
    """From `first` up to, but not including, `end`."""
    return first + int(uniform(s) * (end - first))


@kernel
def happens(s: Search, probability: float) -> bool:
    return uniform(s) < probability
