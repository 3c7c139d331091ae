"""The pheromone on each job's shortlist of workers: how it is laid, and how it steers the ants' proposals."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from wfjax.engine.arrays import at, repeat
from wfjax.engine.chance import draw, uniform
from wfjax.engine.tuning import LISTS


class Guide(NamedTuple):
    shortlist: Array  # [jobs, choices] of workers
    appeal: Array  # [jobs, choices]: the heuristic weight beside the pheromone; 0 for padding
    rho: Array
    a: Array


def suggest(guide: Guide, pheromone: Array, key: Array) -> Array:
    """[jobs, choices] workers, drawn by Eq. 8's product of pheromone and heuristic."""
    jobs, choices = pheromone.shape
    # The floor keeps any choice from dying out.
    weight = ((pheromone * LISTS.pull + 1) / (pheromone.max() * LISTS.pull + 1)) ** guide.a * guide.appeal + 1e-20
    # A running sum, which as a product needs no compiling.
    total = jnp.dot(weight, np.tri(choices, dtype=np.float32).T, precision="highest")
    marks = (np.arange(choices, dtype=np.float32) + uniform(draw(key, jobs, 1))) / choices * total[:, -1:]

    def halve(step: Array, place: Array) -> Array:
        probe = place + (choices // 2 >> step)
        return jnp.where(at(total, probe - 1) < marks, probe, place)

    firsts = lax.broadcasted_iota(jnp.int32, pheromone.shape, 0) * choices
    return at(guide.shortlist, repeat(choices.bit_length() - 1, halve, firsts))


def deposit(guide: Guide, pheromone: Array, worker: Array, job: Array, share: Array) -> Array:
    """Evaporate, and lay `share` on each of these pairs. All three are flat, with a share of 0 for no pair."""
    is_pair = guide.shortlist.at[job].get(mode="promise_in_bounds", wrap_negative_indices=False) == worker[:, None]
    laid = jnp.where(is_pair, (1 - guide.rho) * share[:, None], 0)
    return (guide.rho * pheromone).at[job].add(laid, mode="promise_in_bounds", wrap_negative_indices=False)
