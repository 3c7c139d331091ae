"""Two numbers in one 32-bit word. One gather then fetches both, and one `max` does the work of a slow `argmax`."""

from typing import TypeVar

import numpy as np
from jax import Array
from numpy.typing import NDArray

Whole = TypeVar("Whole", Array, NDArray[np.intp])  # packed words are read on the device and on the host

HALF_BITS = 16


def halves(high: Whole, low: Whole | int) -> Whole:
    return high << HALF_BITS | low


def high_half(word: Whole) -> Whole:
    return word >> HALF_BITS


def low_half(word: Whole) -> Whole:
    return low_bits(word, HALF_BITS)


def index_bits(count: int) -> int:
    """As many as an index under `count` takes."""
    return (count - 1).bit_length()


def with_low_bits(word: Array, low: Array | int, bits: int) -> Array:
    """It still sorts like the word, but for ties."""
    return word >> bits << bits | low


def low_bits(word: Whole, bits: int) -> Whole:
    return word & (1 << bits) - 1
