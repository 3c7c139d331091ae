"""Settle which of many proposed moves happen, so that no two touch the same seat or worker."""

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at, fold, wall

NOBODY = 2**31 - 1


def tagged(change: Array, tag: Array | int, tag_bits: int) -> Array:
    """A negative whole number that sorts like a negative `change` and carries `tag`; else 0.

    One `min` then gives both the best move and its tag, where `argmin` would be slow.
    """
    size = lax.bitcast_convert_type(-change, jnp.int32) >> tag_bits
    return jnp.where(change < 0, ~size << tag_bits | tag, 0)


def best_of(scores: Array) -> Array:
    return wall(fold(jnp.minimum, wall(scores)))


def settle(score: Array, first: Array, second: Array, parties: int) -> tuple[Array, Array]:
    """Move i needs the parties `first[i]` and `second[i]`, and each party grants its best-scoring move.

    Returns whether each move won both, and for each party the move that it granted (0 if none).
    """
    bits = (len(score) - 1).bit_length()
    bid = wall(jnp.where(score < 0, score >> bits << bits | jnp.arange(len(score)), 0))
    granted = jnp.zeros(parties, jnp.int32).at[wall(jnp.concatenate([first, second]))]
    granted = wall(granted.min(wall(jnp.concatenate([bid, bid])), mode="promise_in_bounds", wrap_negative_indices=False))
    return wall((bid < 0) & (at(granted, first) == bid) & (at(granted, second) == bid)), granted & (1 << bits) - 1
