"""What HiGHS adds to a search: proof that a plan is optimal or that there is none, and the least shortfall."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wfjax.exact.highs import optimise, optimise_apart
from wfjax.exact.program import formulate, least_shortfall, to_columns, to_stints
from wfjax.exact.timing import retime
from wfjax.model.instance import Instance
from wfjax.model.limits import HOURS_TOLERANCE
from wfjax.model.pairs import Floats
from wfjax.model.result import Obstacle
from wfjax.runtime.control import Allowance, Control
from wfjax.runtime.task import Found, Task

QUICK_LP_PAIRS = 400  # up to here, the LP takes a few milliseconds
_LARGEST_LP_PAIRS = 100_000
_TINY_PAIRS, _TINY_NODES = 40, 100
_SMALL_MILP_PAIRS = 400
_SMALL_MILP_NODES = 300

_REMEDY = "raise max_workers or max_jobs, lower min_hours, or add hours"
_NO_LP = Obstacle(kind="lp", message=f"the limits clash even if workers could be used in part: {_REMEDY}")
_NO_MILP = Obstacle(kind="milp", message=f"HiGHS proved that the limits clash: {_REMEDY}")


class Proved(NamedTuple):
    found: Found | None = None
    bound: float = -math.inf
    obstacle: Obstacle | None = None


def lp_obstacles(instance: Instance, control: Control, allowance: Allowance) -> tuple[Obstacle, ...]:
    """The proof, if not even the linear relaxation has a solution."""
    if len(instance.pairs.job) > _LARGEST_LP_PAIRS or allowance.spent >= 1:
        return ()
    program = formulate(instance, HOURS_TOLERANCE)
    program = program._replace(cost=np.zeros_like(program.cost), whole=np.zeros_like(program.whole))
    if len(instance.pairs.job) <= QUICK_LP_PAIRS:
        findings = [optimise(program)]
    else:
        with control.aside():
            findings = list(optimise_apart(program, None, lambda: allowance.spent < 1, simplex_iteration_limit=20_000))
    return (_NO_LP,) if any(finding.status == "infeasible" for finding in findings) else ()


def tiny_bound(instance: Instance, allowance: Allowance) -> float:
    """On a handful of pairs the LP is weak, and HiGHS finds the exact bound sooner than a search would end."""
    if len(instance.pairs.job) > _TINY_PAIRS or allowance.spent >= 1:
        return 0
    finding = optimise(formulate(instance), mip_max_nodes=_TINY_NODES, time_limit=max(allowance.seconds_left, 0.0))
    return max(finding.bound, 0) if finding.status == "optimal" else 0


def prove(task: Task, best: Found | None, allowance: Allowance) -> Iterator[Proved]:
    """Run HiGHS from the best plan, with that plan's shortfall if it has one."""
    shortfall = best.uncovered if best else 0
    start = to_columns(task.instance, best.stints) if best else None
    program = formulate(task.instance, shortfall + 1e-7 * bool(shortfall))
    limit = {} if task.options.prove else {"mip_max_nodes": _SMALL_MILP_NODES}
    for finding in optimise_apart(program, start, lambda: allowance.spent < 1, **limit):
        obstacle = _NO_MILP if finding.status == "infeasible" and best is None else None
        yield Proved(_plan_of(task, finding.columns), -math.inf if shortfall else finding.bound, obstacle)


def cover_more(task: Task, best: Found | None, allowance: Allowance) -> Iterator[Proved]:
    """Let HiGHS look for a plan that leaves fewer hours uncovered."""
    if not task.options.prove and len(task.instance.pairs.job) > _SMALL_MILP_PAIRS:
        return
    start = to_columns(task.instance, best.stints) if best else None
    limit = {} if task.options.prove else {"mip_max_nodes": _SMALL_MILP_NODES}
    for finding in optimise_apart(least_shortfall(task.instance), start, lambda: allowance.spent < 1, **limit):
        proved_short = task.options.prove and finding.bound > 1e-4
        yield Proved(_plan_of(task, finding.columns), obstacle=_NO_MILP if proved_short else None)


def _plan_of(task: Task, columns: Floats | None) -> Found | None:
    """HiGHS's tolerances can leave a sliver of hours on a pair that is not used, so its hours are worked out again."""
    if columns is None:
        return None
    stints = to_stints(task.instance, columns)
    lacking = columns[-len(task.instance.demand) :]
    stints = retime(task.instance, stints, np.where(lacking > 1e-5, lacking.round(5), 0)) or stints
    return found if task.allows(found := task.assess(stints)) else None
