"""Random numbers as a hash of (stream, counter), so that no run depends on its batch."""

import math

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from wfjax.engine.bits import high_half, low_half, with_low_bits

GOLDEN = np.uint32(0x9E3779B1)  # 2^32 over the golden ratio, whose multiples spread evenly

_MANTISSA_BITS = 23  # of a float32
_BITS_OF_ONE = 0x3F800000


def mix(x: Array) -> Array:
    """Chris Wellons's lowbias32 integer hash."""
    x = (x ^ (x >> 16)) * np.uint32(0x7FEB352D)
    x = (x ^ (x >> 15)) * np.uint32(0x846CA68B)
    return x ^ (x >> 16)


def branch(key: Array, counter: Array | int) -> Array:
    """A stream of its own for each counter. Loops count up from 0, so single uses take -1 and -2."""
    return mix(key + jnp.asarray(counter).astype(jnp.uint32) * GOLDEN)


def draw(key: Array, *shape: int) -> Array:
    """An array of random 32-bit words from one key."""
    return branch(key, lax.iota(jnp.uint32, int(np.prod(shape))).reshape(shape))


def below(word: Array, count: Array | int, shift: int = 0) -> Array:
    """A whole number under `count` (at most 2**15), from the 16 bits of `word` that start at `shift`."""
    return high_half(low_half(word >> shift).astype(jnp.int32) * count)


def ticket(word: Array, index: Array, bits: int) -> Array:
    """A random whole number that carries `index` in its low bits. The highest of some is a fair pick among them."""
    return with_low_bits((word >> 1).astype(jnp.int32), index, bits)


def uniform(word: Array) -> Array:
    """In (0, 1)."""
    return ((word >> 32 - _MANTISSA_BITS).astype(jnp.int32).astype(jnp.float32) + 0.5) * 2.0**-_MANTISSA_BITS


def exponential(word: Array) -> Array:
    """About -log(uniform). A float's bits are nearly its logarithm, and far cheaper."""
    bits = lax.bitcast_convert_type(uniform(word), jnp.int32)
    return (_BITS_OF_ONE - bits).astype(jnp.float32) * (math.log(2) / (1 << _MANTISSA_BITS))
