"""Random numbers as a hash of (stream, counter), so that no run depends on its batch."""

import math

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.typing import NDArray


def seed_words(seeds: list[int], salt: int = 0) -> NDArray[np.uint32]:
    return np.array([np.random.SeedSequence([seed, salt]).generate_state(1)[0] for seed in seeds], np.uint32)


def mix(x: Array) -> Array:
    """Chris Wellons's lowbias32 integer hash."""
    x = (x ^ (x >> 16)) * np.uint32(0x7FEB352D)
    x = (x ^ (x >> 15)) * np.uint32(0x846CA68B)
    return x ^ (x >> 16)


def branch(key: Array, counter: Array | int) -> Array:
    return mix(key + jnp.asarray(counter).astype(jnp.uint32) * np.uint32(0x9E3779B1))


def draw(key: Array, *shape: int) -> Array:
    """An array of random 32-bit words from one key."""
    return branch(key, lax.iota(jnp.uint32, int(np.prod(shape))).reshape(shape))


def below(word: Array, count: Array | int, shift: int = 0) -> Array:
    """A whole number under `count` (at most 2**15), from the 16 bits of `word` that start at `shift`."""
    return ((word >> shift) & 0xFFFF).astype(jnp.int32) * count >> 16


def uniform(word: Array) -> Array:
    """In (0, 1)."""
    return ((word >> 9).astype(jnp.int32).astype(jnp.float32) + 0.5) * 2.0**-23


def exponential(word: Array) -> Array:
    """About -log(uniform). A float's bits are nearly its logarithm, and far cheaper."""
    bits = lax.bitcast_convert_type(uniform(word), jnp.int32)
    return (0x3F800000 - bits).astype(jnp.float32) * (math.log(2) / 2**23)
