"""Sets of jobs as words of bits, on the last axis."""

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from wfjax.engine.arrays import at, barrier
from wfjax.engine.rows.state import WORD_BITS, bit_of

_ALL = np.uint32(0xFFFFFFFF)
_CHUNK = 32
# For each spacing from 1 to 32, a word with a bit at each of its multiples.
_COMBS = np.array([sum(1 << bit for bit in range(0, WORD_BITS, gap)) for gap in range(1, WORD_BITS + 1)], np.uint32)


def running_sum(values: Array) -> Array:
    """Of small whole numbers, along the last axis. As two products it is several times as quick as `cumsum`."""
    *shape, size = values.shape
    if size <= _CHUNK:
        return jnp.dot(values.astype(jnp.float32), np.tri(size, dtype=np.float32).T, precision="highest").astype(
            jnp.int32
        )
    padded = jnp.pad(values, [(0, 0)] * len(shape) + [(0, -size % _CHUNK)])
    within = running_sum(padded.reshape(*shape, -1, _CHUNK))
    before = barrier(running_sum(within[..., -1]) - within[..., -1])
    return barrier(within + before[..., None]).reshape(*shape, -1)[..., :size]


def count(words: Array) -> Array:
    return lax.population_count(words).astype(jnp.int32)


def below_job(job: Array, words: int) -> Array:
    """The set of all jobs before this one."""
    word, own = jnp.arange(words), job[..., None] // WORD_BITS
    return jnp.where(word < own, _ALL, jnp.where(word == own, bit_of(job)[..., None] - 1, np.uint32(0)))


def only(job: Array, words: int) -> Array:
    return jnp.where(jnp.arange(words) == job[..., None] // WORD_BITS, bit_of(job)[..., None], np.uint32(0))


def last_of(words: Array) -> Array:
    """-1 for an empty set."""
    place = WORD_BITS * jnp.arange(1, words.shape[-1] + 1) - 1 - lax.clz(words).astype(jnp.int32)
    return jnp.where(words > 0, place, -1).max(-1)


def first_of(words: Array) -> Array:
    """The last job of all for an empty set, which is padding."""
    place = WORD_BITS * jnp.arange(words.shape[-1]) + count((words - 1) & ~words)
    return jnp.where(words > 0, place, WORD_BITS * words.shape[-1] - 1).min(-1)


def members(words: Array, totals: Array, rank: Array) -> Array:
    """[sets, ranks]: the jobs with these ranks in each set, whose words have these running `totals` of bits."""
    sets, width = words.shape
    word = barrier(jnp.minimum((totals[:, None, :] <= rank[:, :, None]).sum(-1), width - 1))
    cell = jnp.arange(sets)[:, None] * width + word
    bits = at(words, cell)
    rank, place = rank - at(totals, cell) + count(bits), jnp.zeros_like(rank)
    for half in 16, 8, 4, 2, 1:
        is_past = count(bits & (bit_of(place + half) - 1)) <= rank
        place = barrier(jnp.where(is_past, place + half, place))
    return word * WORD_BITS + place


def pack(is_member: Array) -> Array:
    return (is_member.reshape(-1, WORD_BITS) * bit_of(jnp.arange(WORD_BITS))).sum(-1, dtype=jnp.uint32)


def every(gap: Array, offset: Array, words: int) -> Array:
    """One job in each `gap`, from the `offset` on. Where each day has so many shifts, they are all of one kind."""
    shift = (offset[:, None] - WORD_BITS * jnp.arange(words)) % gap[:, None]
    return at(jnp.asarray(_COMBS), gap - 1)[:, None] << shift.astype(jnp.uint32)
