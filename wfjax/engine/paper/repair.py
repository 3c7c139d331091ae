"""Section 3.3: an ant that is stuck without a plan dismisses some of its workers, and builds on."""

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at, fence, fold
from wfjax.engine.chance import below, branch
from wfjax.engine.paper.construction import Setting
from wfjax.engine.paper.state import Ants, by_lane, job_of, worker_of

_ROUNDING = 1 - 2**-20  # in float32, a tenth of ten workers must be one and not a hair more


def feasible(ants: Ants) -> Array:
    return fence(fold(jnp.maximum, ants.need) == 0)


def dismiss(setting: Setting, ants: Ants) -> Ants:
    board, key, lanes = setting.board, setting.key, setting.key.size
    stuck, used = ~feasible(ants), ants.held > 0
    count = fold(jnp.add, used.astype(jnp.int32))
    wanted = jnp.where(stuck, jnp.ceil(count * by_lane(setting.params.dismiss, lanes) * _ROUNDING), 0).astype(jnp.int32)

    def choose(state: tuple[Array, Array], row: tuple[Array, Array]) -> tuple[tuple[Array, Array], Array]:
        """Knuth's selection sampling: every set of the wanted size is equally likely."""
        (wanted, remaining), (is_used, word) = state, row
        goes = is_used & (below(word, remaining) < wanted)
        return (wanted - goes, remaining - is_used), goes

    words = branch(~key, jnp.arange(len(used))[:, None])
    goes = lax.scan(choose, (wanted, count), (used, words))[1]
    half, lane = len(ants.path) // 2, jnp.arange(lanes)
    path = ants.path[:half]
    hours = fence(jnp.where(at(goes, worker_of(path) * lanes + lane), 0, ants.path_hours[:half]))
    covered = jnp.zeros(ants.need.size).at[fence(job_of(path) * lanes + lane)].add(hours, mode="promise_in_bounds")
    return Ants(
        left=jnp.where(goes, by_lane(board.hours, lanes), ants.left),
        held=jnp.where(goes, 0, ants.held),
        need=jnp.maximum(by_lane(board.demand, lanes) - covered.reshape(ants.need.shape), 0),
        taken=jnp.where(goes[:, None], 0, ants.taken),
        path=ants.path,
        path_hours=ants.path_hours.at[:half].set(hours),
        step=jnp.int32(half),
        growing=(wanted > 0).any(),
    )
