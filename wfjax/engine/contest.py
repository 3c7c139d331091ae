"""Settle which of many proposed moves happen, so that no two touch the same seat or worker."""

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import barrier, fold
from wfjax.engine.bits import index_bits, low_bits, with_low_bits


def tagged(change: Array, tag: Array | int, tag_bits: int) -> Array:
    """A negative whole number that sorts like a negative `change` and carries `tag`; else 0.

    One `min` then gives both the best move and its tag, where `argmin` would be slow.
    """
    size = lax.bitcast_convert_type(-change, jnp.int32) >> tag_bits
    return jnp.where(change < 0, ~size << tag_bits | tag, 0)


def pick(values: Array, row: Array) -> Array:
    """`values[row[i], i]` for each i. Comparing every row is faster than a gather."""
    return fold(jnp.add, jnp.where(lax.broadcasted_iota(jnp.int32, values.shape, 0) == row, values, 0))


def bids(score: Array) -> Array:
    """Each seat's score with the seat's index in its low bits, so that no two are equal; 0 without a move."""
    return barrier(jnp.where(score < 0, with_low_bits(score, jnp.arange(len(score)), index_bits(len(score))), 0))


def grant(own: Array, asked: Array, bid: Array) -> Array:
    """The best bid that each party sees: its `own`, or one of those that `asked` for it."""
    return barrier(own.at[asked].min(bid, mode="promise_in_bounds", wrap_negative_indices=False))


def bidder(granted: Array, bid: Array) -> Array:
    return low_bits(granted, index_bits(len(bid)))
