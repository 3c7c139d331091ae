"""Changes that no trade of two workers could make, between one iteration and the next."""

import jax.numpy as jnp
from jax import Array

from wfjax.engine.arrays import at
from wfjax.engine.chance import draw, uniform
from wfjax.engine.rows.state import Board, Prices, Staffing, Standing, add_at
from wfjax.engine.tuning import ROWS


def without_losing_projects(board: Board, prices: Prices, standing: Standing) -> Array:
    """The hours without the pairs of each flag whose reward does not make up for their pay and for its broken rows.

    Each stint less would only leave such a project shorter.
    """
    flags, split, hours = board.flags, board.split, standing.hours
    assert flags is not None
    assert board.projects is not None
    pay = jnp.where(hours > 0, board.cost, 0) + (0 if split is None else split.rate * hours)
    fines = jnp.maximum(prices.low - standing.sums, 0) * prices.under
    loss = add_at(flags.cost, board.projects, pay) + at(fines, flags.terms.place).sum(1)
    return jnp.where(at((loss > 0) & (flags.cost < 0), board.projects), 0, hours)


def next_staff(
    board: Board, staffing: Staffing, standing: Standing, weight: Array, is_staff: Array, idle: Array, key: Array
) -> Array:
    """Per worker, where hires are nearly all the cost. After each plan a few are let go, so the next must be cheaper.

    `idle` counts the iterations since that plan. Now and then in those, the one who would help most takes the place
    of the one who is missed least.
    """
    job_weight, workers = at(weight, board.needs[:, 0]), len(is_staff)
    is_open = at(standing.sums < board.rows.low, board.needs[:, 0])
    luck = 1 + ROWS.staff_luck * uniform(draw(key, workers))
    held_weight = add_at(jnp.zeros(workers), board.worker, (standing.hours > 0) * at(job_weight, board.job))
    open_weight = add_at(jnp.zeros(workers), board.worker, at(job_weight * is_open, board.job))
    loss, gain = held_weight * luck / staffing.hire, open_weight * luck / staffing.hire

    is_used = (standing.held > 0).any(1)
    leavers = jnp.maximum((is_used.sum() - staffing.fewest) // ROWS.leaver_parts, 1)
    after_plan = is_used & (loss > jnp.sort(jnp.where(is_used, loss, jnp.inf))[leavers - 1])
    worker = jnp.arange(workers)
    leaver, joiner = jnp.where(is_staff & is_used, loss, jnp.inf).argmin(), jnp.where(is_staff, -1, gain).argmax()
    swapped = (is_staff & (worker != leaver)) | (worker == joiner)
    is_due = (idle % ROWS.staff_patience == 0) & ~is_staff[joiner]
    return jnp.where(idle == 0, after_plan, jnp.where(is_due, swapped, is_staff))
