"""Section 3.3: an ant that is stuck without a plan dismisses some of its workers, and builds on."""

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at, barrier, fold
from wfjax.engine.chance import below, branch
from wfjax.engine.paper.state import Ants, Graph, job_of, worker_of


def feasible(ants: Ants) -> Array:
    return barrier(fold(jnp.maximum, ants.need) == 0)


def dismiss(graph: Graph, ants: Ants, key: Array) -> Ants:
    stuck, used, lanes = ~feasible(ants), ants.held > 0, key.size
    count = fold(jnp.add, used.astype(jnp.int32))

    def choose(state: tuple[Array, Array], row: tuple[Array, Array]) -> tuple[tuple[Array, Array], Array]:
        """Knuth's selection sampling: every set of the wanted size is equally likely."""
        (wanted, remaining), (is_used, word) = state, row
        goes = is_used & (below(word, remaining) < wanted)
        return (wanted - goes, remaining - is_used), goes

    words = branch(~key, jnp.arange(len(used))[:, None])
    goes = lax.scan(choose, (jnp.where(stuck, (count * graph.quarters + 3) // 4, 0), count), (used, words))[1]
    half, lane = len(ants.path) // 2, jnp.arange(lanes)
    path = ants.path[:half]
    hours = barrier(jnp.where(at(goes, worker_of(path) * lanes + lane), 0, ants.path_hours[:half]))
    covered = jnp.zeros(ants.need.size).at[barrier(job_of(path) * lanes + lane)].add(hours, mode="promise_in_bounds")
    return Ants(
        left=jnp.where(goes, graph.hours[:, None], ants.left),
        held=jnp.where(goes, 0, ants.held),
        need=jnp.maximum(graph.demand[:, None] - covered.reshape(ants.need.shape), 0),
        taken=jnp.where(goes[:, None], 0, ants.taken),
        path=ants.path,
        path_hours=ants.path_hours.at[:half].set(hours),
        step=jnp.int32(half),
        growing=stuck.any(),
    )
