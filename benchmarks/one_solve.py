"""Draws out/benchmarks/solve.png: the plans and the bound during one solve."""

from common import scratch, warm_up
from matplotlib.figure import Figure
from shapes import make

import wfjax
from wfjax.report.canvas import COLOURS, styled

_SECONDS = 3
_FINDERS = {"lp": ("the LP's prices", "s"), "milp": ("a MILP", "^"), "colony": ("the colony", "o")}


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
    axes.xaxis.set_minor_formatter("")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.legend(frameon=False)
    figure.savefig(scratch("solve.png"), dpi=110)


if __name__ == "__main__":
    warm_up(contractors := make("contractors", 1))
    draw(contractors)
