"""Why a table of rows has no plan: a few rules that clash, and the sums in which they do."""

import dataclasses
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

import numpy as np

from wfjax.exact.highs import load
from wfjax.exact.obstacles.row_wording import Conflict, conflict_obstacle
from wfjax.exact.obstacles.wording import MOST_OBSTACLES
from wfjax.exact.program import Shortfall
from wfjax.exact.rows.program import TableFormulation
from wfjax.exact.rows.relaxation import priced_bound
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.numbers import Flags
from wfjax.model.reduction import whole_table
from wfjax.model.result import Obstacle
from wfjax.model.rows.builder import COVER, OVERLAP, matrix_of, terms
from wfjax.model.rows.instance import TableInstance
from wfjax.model.rows.simplify import barred_pairs, fixed
from wfjax.model.rows.table import HARD, NONE, Rows, Table

_CLEARLY = 100 * HOURS_TOLERANCE  # past any leeway
_MOST_TRIALS, _MOST_PIVOTS, _MOST_NODES = 40, 20_000, 50


def short_rows(instance: TableInstance) -> tuple[Obstacle, ...]:
    """Sums that stay under their hard `min` even with everybody who could count, or that the pins alone pass."""
    if not _is_out_of_reach(instance.table).any():
        return ()
    stated = _as_stated(instance)
    table, rows = stated.table, np.flatnonzero(_is_out_of_reach(stated.table))[:MOST_OBSTACLES]
    margins = np.maximum(table.rows.low - table.reach[1], table.reach[0] - table.rows.high)[rows]
    sides = np.where(table.rows.low[rows] > table.reach[1][rows], -1.0, 1.0)
    conflicts = (
        Conflict([int(table.rows.rule[row])], np.array([row]), np.array([side]), margin)
        for row, side, margin in zip(rows, sides, margins.tolist(), strict=True)
    )
    return tuple(conflict_obstacle(stated, conflict) for conflict in conflicts)


def _is_out_of_reach(table: Table) -> Flags:
    rows, (lowest, highest) = table.rows, table.reach
    is_under, is_over = rows.low > highest + _CLEARLY, rows.high < lowest - _CLEARLY
    return np.asarray((rows.band == NONE) & ((is_under & (rows.under == HARD)) | (is_over & (rows.over == HARD))))


def clashing_rows(instance: TableInstance, go_on: Callable[[], bool]) -> Obstacle:
    """For a table that is known to have no plan. Rules are left out in turn, for as long as the rest still clash."""
    stated = _as_stated(instance)
    rows, bands = stated.table.rows, stated.table.bands
    is_hard = np.where(
        rows.band == NONE, (rows.low > stated.table.reach[0]) | (rows.high < stated.table.reach[1]), True
    )
    is_hard &= np.append(bands.price, HARD)[rows.band] == HARD
    rules = sorted(set(rows.rule[is_hard].tolist()) | ({OVERLAP} if stated.table.timeline.is_shift.any() else set()))
    test = _Test(stated, go_on)
    conflict = test.by_lp(rules) or Conflict(rules, np.zeros(0, np.intp), np.zeros(0), 0)
    for left_out in _stretches(conflict.rules):
        if test.trials >= _MOST_TRIALS or not go_on():
            break
        if len(rest := [rule for rule in conflict.rules if rule not in left_out]) < len(conflict.rules):
            conflict = test.by_lp(rest) or (None if len(conflict.rows) else test.by_milp(rest)) or conflict
    return conflict_obstacle(stated, conflict)


def _stretches(rules: list[int]) -> Iterator[Collection[int]]:
    """Halves, then quarters and so on, with the limits before the basic rules."""
    rules, size = [rule for rule in reversed(rules) if rule != COVER] + [COVER], len(rules)
    while size > 1:
        size = -(-size // 2) if size > 8 else 1
        yield from (rules[first : first + size] for first in range(0, len(rules), size))


def _as_stated(instance: TableInstance) -> TableInstance:
    """With a row for each hard sum, no costs, and the pins fixed."""
    whole, pins = whole_table(instance.problem, peak=instance.peak)
    offered = np.setdiff1d(np.arange(whole.table.pairs), pins.pair)
    offered = offered[~whole.table.timeline.overlap_any(offered, pins.pair)]
    table = _with_bars(fixed(whole.table, offered, pins))
    rows = table.rows
    rows = rows._replace(
        low=np.where(rows.under == HARD, rows.low, -np.inf), high=np.where(rows.over == HARD, rows.high, np.inf)
    )
    return dataclasses.replace(
        whole, pairs=whole.pairs.take(offered), table=dataclasses.replace(table, rows=rows, cost=0 * table.cost)
    )


def _with_bars(table: Table) -> Table:
    """An LP could take seven eighths of a shift of 8 h under a `max` of 7 h. A further row of that rule forbids it."""
    from scipy.sparse import vstack

    row, pair = barred_pairs(table)
    barring, which = np.unique(row, return_inverse=True)
    bars = table.rows.take(barring)._replace(low=np.full(len(barring), -np.inf), high=np.zeros(len(barring)))
    return dataclasses.replace(
        table,
        terms=vstack([table.terms, matrix_of(terms(which, pair), len(barring), len(table.cost))], format="csr"),
        rows=Rows._make(np.append(*parts) for parts in zip(table.rows, bars, strict=True)),
    )


class _Some(NamedTuple):
    instance: TableInstance
    is_kept: Flags  # per row of the whole


class _Test:
    """Whether some of the rules clash."""

    def __init__(self, stated: TableInstance, go_on: Callable[[], bool]) -> None:
        self._stated, self._go_on, self.trials = stated, go_on, 0

    def by_lp(self, rules: list[int]) -> Conflict | None:
        """Farkas's lemma gives prices on a few rows that show it."""
        instance, is_kept = self._only(rules)
        program = TableFormulation(instance, relaxed=True, lenient=True).program(Shortfall())
        highs = load(program := program._replace(cost=0 * program.cost))
        highs.ask(self._go_on)
        if highs.run(presolve="off", simplex_iteration_limit=_MOST_PIVOTS).status != "infeasible":
            return None
        prices = highs.proof_prices()
        prices /= np.abs(prices).max(initial=1e-300)
        margin, own = priced_bound(program, prices)[0], prices[: np.count_nonzero(is_kept)]
        if margin <= 0:
            return Conflict(rules, np.zeros(0, np.intp), np.zeros(0), 0)
        row, table = np.flatnonzero(np.abs(own) > 1e-7), instance.table
        involved = (
            set(table.rows.rule[row].tolist()) | set(table.rows.rule[table.rows.band != NONE].tolist()) | {OVERLAP}
        )
        return Conflict([rule for rule in rules if rule in involved], np.flatnonzero(is_kept)[row], own[row], margin)

    def by_milp(self, rules: list[int]) -> Conflict | None:
        program = TableFormulation(self._only(rules).instance, lenient=True).program(Shortfall())
        highs = load(program._replace(cost=0 * program.cost))
        highs.tell(lambda _: None, self._go_on)
        is_infeasible = highs.run(mip_max_nodes=_MOST_NODES).status == "infeasible"
        return Conflict(rules, np.zeros(0, np.intp), np.zeros(0), 0) if is_infeasible else None

    def _only(self, rules: list[int]) -> _Some:
        self.trials += 1
        table, timeline = self._stated.table, self._stated.table.timeline
        is_kept = np.isin(table.rows.rule, rules) & ((table.rows.low > -np.inf) | (table.rows.high < np.inf))
        timeline = timeline if OVERLAP in rules else timeline._replace(until=timeline.start)
        table = dataclasses.replace(table, terms=table.terms[is_kept], rows=table.rows.take(is_kept), timeline=timeline)
        return _Some(dataclasses.replace(self._stated, table=table), is_kept)
