"""When to let HiGHS try the whole problem, which gives bounds and proofs, and sometimes plans."""

from contextlib import closing

from wfjax.exact.apart import Child, optimise_apart, optimise_on_thread
from wfjax.exact.formulations import GATE
from wfjax.exact.highs import Findings, Order, optimise_here
from wfjax.model.features import TABLES
from wfjax.runtime.task import NO_RUN, Found
from wfjax.solver.cores import Cores
from wfjax.solver.tuning import EFFORT, PROOF, SHARES, SIZES
from wfjax.solver.view import Source, Update, Updates, View
from wfjax.solver.whole_milp import WholeMilp

_NAME, _AT_WORK = "the whole MILP", "HiGHS is at work"


def _of_tiny_problem(view: View) -> Updates:
    """For a colony that runs alone, it gives only the bound."""
    if len(view.instance.pairs.job) > SIZES.tiny or not view.has_prices:
        return
    settings = {"mip_max_nodes": EFFORT.proof_nodes, "time_limit": max(view.allow(SHARES.tiny_proof).seconds_left, 0.0)}
    for update in WholeMilp(view, view.best_of(None), seed=None).solve(0, optimise_here, settings):
        yield update if view.options.uses_exact_side or update is None else update._replace(found=None)


def _of_easy_table(view: View) -> Updates:
    """HiGHS may settle it before a colony has compiled. Under a clock, it works on a large one beside the colony."""
    guide, pairs = view.task.row_guide, len(view.instance.pairs.job)
    if guide is None or pairs <= SIZES.tiny or not view.options.uses_exact_side:
        return
    if pairs <= SIZES.small_table:
        if guide.is_quick or view.known.obstacles:
            milp = WholeMilp(view, view.best_of(None), None)
            # A child takes longer to start than HiGHS takes for a first plan, and a crowd has no core for that.
            run = optimise_on_thread if view.control.is_crowded else optimise_apart
            yield from _within(view, SHARES.climb, milp.solve(0, run, {"mip_max_nodes": EFFORT.proof_nodes}))
    elif guide.is_quick and not view.is_clocked and not view.is_brief:
        yield from WholeMilp(view, None, None).solve_core(optimise_apart, {"mip_max_nodes": EFFORT.core_nodes})


def _within(view: View, share: float, updates: Updates) -> Updates:
    """For a share of the time that is left. Without a clock, the plan must not depend on a crowd."""
    allowance = view.allow(share)
    with closing(updates):
        for update in updates:
            if allowance.spent >= 1 or (view.is_clocked and view.control.should_give_way):
                return
            yield update


class Prover:
    """Under a clock, on a core of its own. Each round has twice the budget of the last, and follows a rest."""

    def __init__(self, view: View, cores: Cores) -> None:
        self._view, self._cores = view, cores
        self._updates = self._rounds()
        # Its work goes on from one leader to the next, so the keeper only gets to close a wrapper.
        self.source = Source(_NAME, GATE, lambda _: (update for update in self._updates))
        # The sources before the colony use one core. The first child starts now, on another.
        is_likely = view.is_clocked and view.task.target is None and not view.is_settled and self._may_go_on
        self._spare = Child() if is_likely and view.control.cores > 1 and view.has_prices else None
        self.before_colony = [self.source] if self._spare else []

    def close(self) -> None:
        self._updates.close()
        if self._spare:
            self._spare.close()

    @property
    def _may_go_on(self) -> bool:
        view = self._view
        return view.options.uses_exact_side and view.seconds_left > PROOF.least_seconds and _is_small_enough(view)

    def _rounds(self) -> Updates:
        view, control, milp = self._view, self._view.control, None
        budget, due = PROOF.first_budget * view.seconds_left, 0.0
        judged: Found | None = None
        guide = view.task.row_guide
        if guide is not None and guide.is_quick and self._may_go_on and not control.is_crowded:
            with self._cores.proving():
                yield from _within(view, PROOF.core_share, WholeMilp(view, None, None).solve_core(self._in_child, {}))
        while self._may_go_on:
            best = view.best
            is_quiet = best is not None and control.seconds - best.seconds >= PROOF.quiet
            is_quiet |= not due and view.known.searched >= PROOF.latest_start
            if (
                best is not None
                and is_quiet
                and self._cores.may_prove
                and (control.seconds >= due or best is not judged)
            ):
                if milp is None or milp.is_outdated:
                    milp = WholeMilp(view, best, best.seed)
                is_due, judged, began = control.seconds >= due, best, control.seconds
                with self._cores.proving():
                    yield from self._round(milp, min(budget, view.seconds_left) if is_due else 0)
                if is_due:
                    budget, due = 2 * budget, control.seconds + PROOF.rest * max(budget, control.seconds - began)
            yield None

    def _round(self, milp: WholeMilp, budget: float) -> Updates:
        """Each part that is in reach, or whose root fits its share of the budget."""
        view = self._view
        milp.adopt(view.best)
        waiting = [index for index in range(len(milp.parts)) if milp.gap(index)]
        for place, index in enumerate(waiting):
            milp.adopt(view.best)
            share = budget / len(waiting)
            is_affordable = _has_easy_root(view) and len(milp.open_pairs(index)) <= PROOF.pairs_a_second * share
            if milp.gap(index) and (is_affordable or _is_in_reach(view, milp, index)):
                most = view.seconds_left * min(2 / (len(waiting) - place), 1)
                yield from self._while_promising(milp, index, max(share, most * PROOF.first_budget), most)

    def _while_promising(self, milp: WholeMilp, index: int, budget: float, most: float) -> Updates:
        """One part's MILP. Its budget doubles for as long as its end is in reach, or it closes the gap at some pace."""
        view = self._view
        began, gap = view.control.seconds, milp.gap(index)
        # Only a child frees its core at once when the budget ends, but one for each of many parts would take too long.
        with closing(milp.solve(index, optimise_apart if len(milp.parts) > 1 else self._in_child, {})) as updates:
            for update in updates:
                yield update
                milp.adopt(view.best)
                if update is None and view.control.seconds - began >= budget:
                    is_promising = milp.gap(index) <= (1 - PROOF.promise) * gap or _is_in_reach(view, milp, index)
                    if budget >= most or not is_promising or not milp.gap(index):
                        return
                    budget, gap = min(2 * budget, most), milp.gap(index)

    def _in_child(self, order: Order) -> Findings:
        child, self._spare = self._spare or Child(), None
        return child.optimise(order)


def _after_colony(view: View) -> Updates:
    """Limited by a count of nodes, and from each run's own plan, so that no run depends on its batch."""
    options, settings = view.options, {"mip_max_nodes": EFFORT.proof_nodes}
    if not options.uses_exact_side or options.prove or view.effort < 1 / 2 or not _is_small_enough(view):
        return
    for seed in view.seeds:
        if (best := view.best_of(seed)) is None or view.task.goal_met(best, view.known.bound):
            continue
        milp = WholeMilp(view, best, seed)
        is_tight = not best.is_full or view.task.gap(best.cost, view.milp_bound or 0) <= PROOF.counted_gap
        for index, part in enumerate(milp.parts):
            is_quick = is_tight or len(part.pair) <= PROOF.counted_pairs
            if is_quick and milp.gap(index) and _is_in_reach(view, milp, index):
                yield from _until_goal(view, milp, milp.solve(index, optimise_apart, settings))


def _until_goal(view: View, milp: WholeMilp, updates: Updates) -> Updates:
    with closing(updates):
        for update in updates:
            yield update
            if view.task.goal_met(milp.best, view.known.bound):
                return


def _on_request(view: View) -> Updates:
    """With `prove`, until there is a proof or no time."""
    allowance = view.allow(1)
    if not view.options.prove:
        return
    if allowance.spent < 1:
        yield Update(message=_AT_WORK)
        milp = WholeMilp(view, view.best, NO_RUN)
        for index in filter(milp.gap, range(len(milp.parts))):
            with closing(milp.solve(index, optimise_apart, {})) as updates:
                for update in updates:
                    yield update and update._replace(message=_AT_WORK)
                    if allowance.spent >= 1 or view.is_settled:
                        yield Update(is_out_of_time=allowance.spent >= 1)
                        return
    yield Update(is_out_of_time=allowance.spent >= 1)


def _has_easy_root(view: View) -> bool:
    return view.task.row_guide is None or view.task.row_guide.is_quick


def _is_small_enough(view: View) -> bool:
    return len(view.instance.pairs.job) <= SIZES.large


def _is_in_reach(view: View, milp: WholeMilp, index: int) -> bool:
    pairs = len(milp.open_pairs(index))
    if milp.best is None or not milp.best.is_full:
        return pairs <= SIZES.quick_lp
    share = len(milp.parts[index].pair) / len(view.instance.pairs.job)
    gap = milp.gap(index) / (share * abs(view.task.shown(milp.best.cost)) or 1)
    # Each pair of a worker who may be left out has a row that ties it to them, which makes every LP slower.
    most_pairs = PROOF.most_pairs[view.instance.chooses_staff and not view.is_clocked]
    return pairs <= min(PROOF.reach / min(gap or 1e-9, PROOF.reach / 100), most_pairs)


TINY = Source(_NAME, GATE, _of_tiny_problem)
OF_EASY_TABLE = Source(_NAME, TABLES, _of_easy_table)
AFTER_COLONY = Source(_NAME, GATE, _after_colony)
ON_REQUEST = Source(_NAME, GATE, _on_request)
