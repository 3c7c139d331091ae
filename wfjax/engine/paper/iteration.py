"""One iteration of some runs side by side: the ants build, the stuck ones repair, and all lay pheromone."""

from functools import partial

import jax.numpy as jnp
from jax import Array, lax

from wfjax.engine.arrays import at, fence, fold, for_cpu, repeat
from wfjax.engine.paper.construction import TINY_COST, Setting, begin, grow, path_length, setting_of
from wfjax.engine.paper.repair import dismiss, feasible
from wfjax.engine.paper.state import (
    Ants,
    Board,
    Info,
    Params,
    State,
    by_lane,
    job_bit,
    job_of,
    look_up,
    word_by_job,
    worker_of,
)

_LEAST_PHEROMONE = 1e-35
_ANTS_AT_ONCE = 10  # that lay pheromone in one pass over it


def iterate(board: Board, params: Params, state: State) -> tuple[State, Info]:
    setting = setting_of(board, params, state)
    ants = begin(setting)
    ants = build(setting, ants, path_length(board)) if for_cpu() else _build_without_looking(setting, ants)
    return conclude(setting, state, ants)


def build(setting: Setting, ants: Ants, steps: Array | int) -> Ants:
    """Until no ant is `growing`, or for about so many steps."""

    def stretch(work: tuple[Ants, Array]) -> tuple[Ants, Array]:
        stop = work[0].step + work[1]
        ants = lax.while_loop(lambda ants: ants.growing & (ants.step < stop), partial(grow, setting), work[0])
        steps_left = stop - ants.step
        if (share := setting.params.dismiss) is not None:
            is_stuck = ~feasible(ants) & (by_lane(share, setting.key.size) > 0)
            repairs = ~ants.growing & (ants.step <= len(ants.path) // 2) & is_stuck.any()
            ants = lax.cond(repairs, partial(dismiss, setting), lambda ants: ants, ants)
        return ants, steps_left

    built: Ants = lax.while_loop(lambda work: work[0].growing & (work[1] > 0), stretch, (ants, jnp.int32(steps)))[0]
    return built


def _build_without_looking(setting: Setting, ants: Ants) -> Ants:
    """As many steps as any ant could need. To ask whether one still grows, a GPU would wait for the host each time."""
    half = len(ants.path) // 2
    ants = repeat(half - 2, lambda _, ants: grow(setting, ants), ants)
    if setting.params.dismiss is None:
        return ants
    return repeat(half - 2, lambda _, ants: grow(setting, ants), dismiss(setting, ants))


def conclude(setting: Setting, state: State, ants: Ants) -> tuple[State, Info]:
    board, runs = setting.board, len(state.key)
    costs = plan_costs(board, ants).reshape(-1, runs)
    best = fence(costs.argmin(0) * runs + jnp.arange(runs))
    path, hours = (
        at(part, jnp.arange(len(part))[:, None] * costs.size + best) for part in (ants.path, ants.path_hours)
    )
    cost = fold(jnp.minimum, costs)

    def trimmed() -> tuple[Array, Array]:
        kept = _without_surplus(board, path, hours)
        is_cut = (cost < jnp.inf) & (kept != hours).any(0)
        return jnp.where(is_cut, kept, hours), jnp.where(
            is_cut, _in_money(board, _price(board, path, kept, len(path))), cost
        )

    hours, cost = lax.cond(board.has_rates.any(), trimmed, lambda: (hours, cost)) if for_cpu() else trimmed()
    is_better = cost < state.best_cost
    after = State(
        key=state.key,
        iteration=state.iteration + 1,
        pheromone=update_pheromone(setting, state.pheromone, ants, costs),
        best_cost=jnp.where(is_better, cost, state.best_cost),
        best_iteration=jnp.where(is_better, state.iteration + 1, state.best_iteration),
        best_path=jnp.where(is_better, path, state.best_path),
        best_hours=jnp.where(is_better, hours, state.best_hours),
        ants=state.ants,
    )
    return after, Info(cost, fold(jnp.add, (costs < jnp.inf).astype(jnp.int32)))


def plan_costs(board: Board, ants: Ants) -> Array:
    """For each lane, in the user's money; infinite without a plan."""
    total = _price(board, ants.path, ants.path_hours, ants.step if for_cpu() else len(ants.path))
    return fence(jnp.where(feasible(ants), _in_money(board, total), jnp.inf))


def _price(board: Board, path: Array, hours: Array, steps: Array | int) -> Array:
    def add(step: Array, total: Array) -> Array:
        pair = worker_of(path[step]) * len(board.demand) + job_of(path[step])
        price = look_up(board.cost, pair) + look_up(board.rate, pair) * hours[step]
        return total + jnp.where(hours[step] > 0, price, 0)

    # A loop adds in one order, whatever the batch's shape.
    return repeat(steps, add, jnp.zeros(path.shape[1:]))


def _in_money(board: Board, total: Array) -> Array:
    return fence(total * by_lane(board.money, total.size)) + by_lane(board.offset, total.size)


def _without_surplus(board: Board, path: Array, hours: Array) -> Array:
    """A job's last stint may be longer than it needs. Where hours are paid, the dearest of the others gives way."""
    (steps, runs), jobs = path.shape, len(board.demand)
    job, run, units = job_of(path), jnp.arange(runs), hours.astype(jnp.int32)
    surplus = jnp.zeros((jobs, runs), jnp.int32).at[job, run].add(units) - board.demand.astype(jnp.int32)
    spare = jnp.maximum(units - board.min_hours.astype(jnp.int32), 0) * board.has_rates
    rate, step = look_up(board.rate, worker_of(path) * jobs + job), lax.broadcasted_iota(jnp.int32, path.shape, 0)

    job, _, step, spare = lax.sort((job, -rate, step, spare), 0, num_keys=3)
    earlier = jnp.cumsum(spare, 0) - spare
    is_first = job != jnp.roll(job, 1, 0)
    first = lax.cummax(jnp.where(is_first, jnp.arange(steps)[:, None], 0), 0)
    cut = jnp.clip(surplus[job, run] - (earlier - earlier[first, run]), 0, spare)
    return hours.at[step, run].subtract(cut.astype(jnp.float32))


def update_pheromone(setting: Setting, pheromone: Array, ants: Ants, cost: Array) -> Array:
    """Eq. 9 and 11: keep the share rho, and let each ant with a plan add (1 - rho) / cost to its pairs."""
    (jobs, runs), rho = pheromone.shape[1:], setting.params.rho
    taken = ants.taken.reshape(*ants.taken.shape[:2], -1, runs)
    gain = fence((1 - rho) / (cost + TINY_COST * setting.board.money))
    bit = job_bit(jnp.arange(jobs)[:, None])

    def add(ant: Array, total: Array) -> Array:
        return total + jnp.where(word_by_job(taken[:, :, ant], jobs, 1) & bit != 0, gain[ant], 0)

    # The fence keeps the product and the first sum apart, so that they round alike in every batch.
    laid = lax.fori_loop(0, len(gain), add, fence(rho * pheromone), unroll=_ANTS_AT_ONCE)
    return jnp.maximum(laid, _LEAST_PHEROMONE)
