"""What the colony adds to the exact side, and the pheromone to the colony. It also draws out/benchmarks/solve.png."""

from statistics import fmean
from unittest import mock

from common import INSTANCES, scratch, table, warm_up
from matplotlib.figure import Figure
from shapes import make

import wfjax
from wfjax.report.canvas import COLOURS, styled
from wfjax.solver.sources import colony

_SECONDS = 2
_TOO_SHORT_TO_LOAD_JAX = 2.4  # seconds
_SEEDS = range(3)
_SHAPES = "crews", "whole", "wages", "contracts", "travel", "uneven"
_FINDERS = {"lp": ("the LP's prices", "s"), "milp": ("a MILP", "^"), "colony": ("the colony", "o")}


def exact_side_alone(problem: wfjax.Problem, seed: int) -> wfjax.Result:
    """As in a new process with a short timeout, which does without the colony."""
    with mock.patch.object(colony, "is_jax_loaded", return_value=False):
        return wfjax.solve(problem, seed=seed, time_limit=_SECONDS, timeout=_TOO_SHORT_TO_LOAD_JAX)


def compare(name: str, problem: wfjax.Problem) -> list[str]:
    def mean_cost(**options: object) -> float:
        return fmean(wfjax.solve(problem, seed=seed, time_limit=_SECONDS, **options).cost for seed in _SEEDS)

    warm_up(problem)
    whole = mean_cost()
    exact_costs = [exact_side_alone(problem, seed).cost for seed in _SEEDS]
    exact = "no plan" if None in exact_costs else f"{fmean(exact_costs) / whole - 1:+.2%}"
    colonies = mean_cost(exact=False), mean_cost(exact=False, a=0)
    return [name, f"{whole:,.0f}", exact, *(f"{cost / whole - 1:+.2%}" for cost in colonies)]


@styled()
def draw(problem: wfjax.Problem) -> None:
    *events, result = wfjax.solve_stream(problem, time_limit=_SECONDS)
    plans = [event for event in events if event.assignments]
    bounds = [event for event in events if event.lower_bound]
    figure = Figure(figsize=(7, 3.4))
    axes = figure.add_subplot(xscale="log", xlabel="seconds", ylabel="cost")
    times = [*(plan.seconds for plan in plans), result.search_seconds]
    axes.step(times, [*(plan.best_cost for plan in plans), result.cost], where="post", color="#888888", linewidth=1)
    for colour, (finder, (words, marker)) in zip(COLOURS, _FINDERS.items(), strict=False):
        if found := [(plan.seconds, plan.best_cost) for plan in plans if plan.found_by == finder]:
            axes.scatter(*zip(*found, strict=True), color=colour, marker=marker, zorder=3, label=f"a plan from {words}")
    bound_line = [event.seconds for event in bounds], [event.lower_bound for event in bounds]
    axes.step(*bound_line, where="post", color="black", linestyle="--", label="the bound: no plan costs less")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.legend(frameon=False)
    figure.savefig(scratch("solve.png"), dpi=110)


if __name__ == "__main__":
    problems = {f"`{name}`": make(name, 1) for name in _SHAPES}
    problems["60 workers"] = wfjax.read_problem(INSTANCES / "n60" / "U60_01.json")
    header = "Problem", "Both sides", "Exact side alone", "Colony alone", "Colony without pheromone"
    table(header, (compare(name, problem) for name, problem in problems.items()))
    draw(problems["`whole`"])
