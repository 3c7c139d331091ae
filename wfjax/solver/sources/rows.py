"""The first steps for a table of rows: counts that rule out a plan, its LP, and that LP's rounded plan."""

import math
from contextlib import closing

import numpy as np

from wfjax.exact.apart import optimise_apart
from wfjax.exact.highs import Finding, Order, Setting, load
from wfjax.exact.obstacles.clash import clash
from wfjax.exact.obstacles.rows import short_rows
from wfjax.exact.program import Shortfall
from wfjax.exact.rows.guide import plain_guide
from wfjax.exact.rows.relaxation import TableLp, hires_bound
from wfjax.exact.rows.rounding import round_rows
from wfjax.model.features import TABLES
from wfjax.model.instance import NO_STINTS
from wfjax.solver.cores import Cores
from wfjax.solver.tuning import EFFORT, SHARES, SIZES
from wfjax.solver.view import Source, Update, Updates, View

_LP = "the LP"
_MOST_STEPS = 1_000_000


def _counts(view: View) -> Updates:
    instance, task = view.task.table_instance, view.task
    obstacles = () if view.has_full_plan else short_rows(instance)
    if not instance.table.pairs and not view.has_full_plan:
        nothing = task.assess(NO_STINTS, "start")
        obstacles = obstacles or clash(instance, "lp", view.may_explain)
        yield Update(obstacles=obstacles, least_uncovered=math.inf if nothing.owed else nothing.uncovered)
        return
    yield Update(bound=hires_bound(instance), obstacles=obstacles, row_guide=plain_guide(instance.table))
    if view.options.uses_exact_side:  # the small MILPs can complete any draft
        yield Update(task.assess(task.start or NO_STINTS, "start"))


def _lp_size(view: View) -> float:
    """About the entries of its matrix. A shift is in as many cliques as others start during it."""
    table = view.task.table_instance.table
    timeline, is_shift = table.timeline, table.timeline.is_shift
    starts = np.unique(timeline.start[is_shift])
    cliques = np.searchsorted(starts, timeline.until[is_shift]) - np.searchsorted(starts, timeline.start[is_shift])
    return float(table.terms.nnz + 2 * table.flag_terms.nnz + cliques.sum() / 4)


def _quick_lp(view: View) -> Updates:
    """By the simplex method, for as long as it looks easy."""
    if view.known.obstacles or _lp_size(view) > SIZES.quick_table_lp:
        return
    lp = TableLp(view.task.table_instance, Shortfall())
    highs = load(lp.program)
    highs.ask(view.allow(SHARES.quick_lp).lasts)
    finding = highs.run(simplex_iteration_limit=EFFORT.quick_pivots)
    if finding.status != "open":
        yield from _told(view, lp, finding._replace(prices=highs.prices()), is_quick=True)


def _long_lp(view: View, share: float, *, is_leading: bool) -> Updates:
    """By a first-order method, in a process of its own. Any prices that it reaches give a bound."""
    guide = view.task.row_guide
    if view.known.obstacles or guide is None or guide.columns is not None or _lp_size(view) > SIZES.largest_table_lp:
        return
    lp = TableLp(view.task.table_instance, Shortfall())
    counted_steps = view.effort * EFFORT.first_order_entries / (len(lp.program.entries.row) + 1)
    settings: dict[str, Setting] = {
        "solver": "pdlp",
        "presolve": "off",
        "kkt_tolerance": 1e-3 if lp.is_thinned else 1e-5,
        "pdlp_iteration_limit": _MOST_STEPS if view.is_clocked else min(int(counted_steps) + 1, _MOST_STEPS),
        "time_limit": share * view.seconds_left,
    }
    with closing(optimise_apart(Order(lp.program, None, settings))) as findings:
        for finding in findings:
            if finding is None:
                yield None
            elif finding.prices is not None:
                yield from _told(view, lp, finding, is_quick=False, is_leading=is_leading)


def _told(view: View, lp: TableLp, finding: Finding, *, is_quick: bool, is_leading: bool = True) -> Updates:
    instance = view.task.table_instance
    if finding.status == "infeasible":
        if is_quick and not view.has_full_plan:
            yield Update(obstacles=clash(instance, "lp", view.may_explain))
        return
    assert finding.prices is not None
    guide = lp.guide(finding.prices, finding.columns)._replace(is_quick=is_quick)
    yield Update(bound=guide.bound + instance.offset, row_guide=guide)
    if is_leading:
        yield from _rounding(view)


def _rounding(view: View) -> Updates:
    """The ants begin from this plan, even where it is no more than a draft."""
    instance, task, guide = view.task.table_instance, view.task, view.task.row_guide
    assert guide is not None
    stints = round_rows(instance, guide, view.allow(SHARES.table_rounding).lasts)
    yield Update(row_guide=guide._replace(stints=stints))
    if view.options.uses_exact_side:
        yield Update(found := task.assess(stints, "lp"))
        if len(instance.table.varies) and not task.is_draft(found):
            yield Update(found := task.polish(found))
            yield Update(row_guide=guide._replace(stints=found.stints, draft=found.stints))


def _rounding_without_lp(view: View) -> Updates:
    if view.task.row_guide is not None and view.task.row_guide.stints is None and not view.is_settled:
        yield from _rounding(view)


def _leading_lp(view: View) -> Updates:
    """Where hours can vary, the LP is most of the answer. Without a clock it cannot work beside the colony."""
    if not view.is_clocked or len(view.task.table_instance.table.varies):
        yield from _long_lp(view, SHARES.long_climb, is_leading=True)


def lp_beside_colony(cores: Cores) -> Source:
    def run(view: View) -> Updates:
        if _lp_size(view) > SIZES.table_lp_a_second * view.seconds_left:
            return
        while not cores.may_prove:
            yield None
        with cores.proving():
            yield from _long_lp(view, SHARES.lp, is_leading=False)

    return Source(_LP, TABLES, run)


COUNTS = Source("the counts", TABLES, _counts)
QUICK_LP = Source(_LP, TABLES, _quick_lp)
LEADING_LP = Source(_LP, TABLES, _leading_lp)
ROUNDING = Source("rounding", TABLES, _rounding_without_lp)
