"""One step of staff changes: a worker hands all their shares to another, who is most often unused."""

import jax
import jax.numpy as jnp
from jax import Array

from wfjax.engine.arrays import at, barrier
from wfjax.engine.bits import HALF_BITS, low_half
from wfjax.engine.chance import below, branch, draw, exponential, mix, ticket
from wfjax.engine.contest import bidder, bids, grant, tagged
from wfjax.engine.shares.state import Board, Standing, by_worker, has_mate

_NEAREST = 32  # an heir comes from this far down the shortlist of one of the worker's jobs
_NEVER = 1e30


def restaff(
    board: Board, owner: Array, workers: Standing, key: Array, heat: Array, hire_fade: Array
) -> tuple[Array, Standing, Array]:
    """The last result says who now stands in each worker's place."""
    everyone, heir = jnp.arange(len(workers.room)), _heirs(board, owner, key)
    target = barrier(at(heir, owner))
    held, sent = board.cell(owner, board.job), board.cell(target, board.job)
    price = at(workers.price, owner)
    clashes = has_mate(board, owner, jnp.arange(len(owner)), target)
    fees = by_worker(board, owner, jnp.where(clashes, _NEVER, board.fee(sent, price) - board.fee(held, price)))
    hours = by_worker(board, owner, at(board.need, sent))
    booked = board.hours - workers.room
    jobs = 0 if board.max_jobs is None or workers.spare is None else board.max_jobs - workers.spare

    # Someone who was unused takes over the price too, so that hiring is no way round a fine.
    taker = workers.of(heir)
    taker = taker._replace(price=jnp.where(taker.is_idle, workers.price, taker.price))
    relieved, laden = workers.given(-booked, -jobs), taker.given(hours, jobs)
    change = fees + relieved.charge(board.stint, hire_fade) + laden.charge(board.stint, hire_fade)
    change -= workers.charge(board.stint, hire_fade) + taker.charge(board.stint, hire_fade)
    change -= heat * exponential(draw(branch(key, 1), len(heir)))
    allowed = (booked > 0) & (heir != everyone) & (relieved.is_idle | ~taker.is_idle)

    bid = bids(tagged(jnp.where(allowed, change, 0), 0, 0))
    granted = grant(bid, heir, bid)
    leaves = barrier((bid < 0) & (granted == bid) & (at(granted, heir) == bid))
    giver = bidder(granted, bid)
    takes = barrier((granted < 0) & (giver != everyone) & at(leaves, giver))
    successor = barrier(jnp.where(leaves, heir, jnp.where(takes & workers.is_idle, giver, everyone)))

    def settled(now: Array, as_giver: Array, as_taker: Array) -> Array:
        return jnp.where(leaves, as_giver, jnp.where(takes, at(as_taker, giver), now))

    changing = [(side.room, side.spare, side.price) for side in (workers, relieved, laden)]
    room, spare, price = jax.tree.map(settled, *changing)
    owner = jnp.where(at(leaves, owner), target, owner)
    return barrier((owner, workers._replace(room=room, spare=spare, price=price), successor))


def _heirs(board: Board, owner: Array, key: Array) -> Array:
    """For each worker: someone high on the shortlist of one of their jobs."""
    word, shortlist = draw(key, len(owner)), board.guide.shortlist
    listed = at(shortlist, board.job * shortlist.shape[1] + below(word, 1 + below(word, _NEAREST, HALF_BITS)))
    tickets = barrier(ticket(mix(word), listed, HALF_BITS))
    best = jnp.zeros(len(board.hours), jnp.int32).at[owner]
    return barrier(low_half(best.max(tickets, mode="promise_in_bounds", wrap_negative_indices=False)))
