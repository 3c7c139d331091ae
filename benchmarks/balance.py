"""The peak load that `balance` reaches, beside the LP's lowest and what HiGHS reaches on the whole problem."""

from common import table, warm_up
from shapes import make

import wfjax
from wfjax.exact.highs import load
from wfjax.exact.peak import Peaks
from wfjax.exact.program import Formulation
from wfjax.model.reduction import make_instance

_SECONDS, _HIGHS_SECONDS = 10, 60


def compare(name: str) -> list[str]:
    problem = make(name, 1)
    warm_up(problem)
    result = wfjax.solve(problem, balance=True, time_limit=_SECONDS)
    instance = make_instance(problem)
    peaks = Peaks(instance, uncovered=0, budget=float("inf"))
    lowest, _ = peaks.linear_bound(lambda: True)
    columns = load(peaks.program(Formulation(instance))).run(time_limit=_HIGHS_SECONDS).columns
    by_highs = "–" if columns is None else f"{columns[-1]:.2%}"
    extra = result.cost / result.unbalanced_cost - 1
    return [f"`{name}`", f"{result.peak_load:.2%}", f"{lowest:.2%}", by_highs, f"{extra:.1%}"]


if __name__ == "__main__":
    table(("Shape", "wfjax", "The LP's lowest", "HiGHS", "Extra cost"), map(compare, ("consultancy300", "whole")))
