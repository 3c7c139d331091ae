"""A result's message, for a person."""

from wfjax.model.fields import amount
from wfjax.model.limits import SLIVER
from wfjax.model.options import EXCHANGE
from wfjax.solver.view import View

_NAMED_OBSTACLES = 3
_OPENINGS = {"cancelled": "Cancelled. ", "deadline": "Stopped before the deadline. ", "shutdown": "Server stopped. "}


def result_message(view: View, status: str, stop_reason: str, gap: float | None) -> str:
    return _verdict(view, status, stop_reason, gap) + _sliver_hint(view)


def _sliver_hint(view: View) -> str:
    if not view.options.change_cost or view.best is None or view.best.stints.hours.min(initial=1) > SLIVER:
        return ""
    return (
        " Some assignments are kept for almost no time, only to save their change cost; set min_hours to prevent that."
    )


def _verdict(view: View, status: str, stop_reason: str, gap: float | None) -> str:
    maximize = view.instance.problem.maximize
    if status == "optimal":
        return optimal_message(maximize)
    if status == "feasible":
        return f"{opening(stop_reason)}This is the best plan found.{quality(gap, maximize)}"
    if status == "infeasible":
        return f"No plan exists: {_reasons(view)}.{_shortfall(view)}{_partial_hint(view)}"
    remedies = "; or ".join(_remedies(view, stop_reason))
    return f"{opening(stop_reason)}No full plan was found, but one may exist. Try {remedies}.{_shortfall(view)}"


def optimal_message(maximize: bool) -> str:
    return f"This plan is proved to be {'worth the most' if maximize else 'the cheapest'}."


def opening(stop_reason: str) -> str:
    return _OPENINGS.get(stop_reason, "")


def quality(gap: float | None, maximize: bool) -> str:
    if gap is None:
        return ""
    if maximize:
        return f" It is within {gap:.2%} of the most that a plan could be worth."
    return f" No plan is more than {gap:.2%} cheaper."


def _reasons(view: View) -> str:
    reasons = [obstacle.message for obstacle in view.known.obstacles[:_NAMED_OBSTACLES]]
    if (more := len(view.known.obstacles) - _NAMED_OBSTACLES) > 0:
        reasons.append(f"and {more} more, in obstacles")
    return "; ".join(reasons)


def _shortfall(view: View) -> str:
    if view.best is None:
        return ""
    leaves = f" This partial plan leaves {amount(view.best.uncovered)} h uncovered."
    if view.covers_most(view.best):
        return f"{leaves} No plan covers more."
    return f"{leaves} Up to {amount(view.best.uncovered - view.known.least_uncovered)} h more might be covered."


def _partial_hint(view: View) -> str:
    """Unmet floors, and limits that ask for work whatever the jobs need, rule out partial plans too."""
    has_floors = any(one.kind == "min_total_hours" or (one.limits and not one.jobs) for one in view.known.obstacles)
    if view.options.partial or view.options.algorithm != EXCHANGE or has_floors:
        return ""
    return " With partial (--partial), a plan covers as much as it can."


def _remedies(view: View, stop_reason: str) -> list[str]:
    options = view.options
    remedies = ["a longer time_limit" if options.time_limit else "more iterations"]
    if stop_reason == "deadline":
        remedies = ["a longer timeout"]
    if options.algorithm != EXCHANGE:
        remedies.append(f"the algorithm {EXCHANGE}")
    elif view.best is None:
        remedies.append("partial, to cover as much as it can")
    if not options.prove:
        remedies.append("prove, to settle whether a plan exists")
    return remedies
