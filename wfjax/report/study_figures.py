"""A study's pictures: cost against time and iterations, the spread of the runs, and the time to a target."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter

from wfjax.model.numbers import Floats
from wfjax.report.canvas import short, styled
from wfjax.report.run_curves import Curve, curves_of, excess_label, line_style
from wfjax.studies.records import StudyResult

_WIDTH_INCHES = 8.6
_MOMENTS = 200
_SHORTEST_SECONDS = 1e-3
_TARGETS = (1, 2, 5, 10, 20)  # percent from the best; the first that half of some algorithm's runs reach counts
_MOST_DOTS = 1500  # for one algorithm


@styled()
def convergence(result: StudyResult) -> Figure:
    figure, curves = Figure(figsize=(_WIDTH_INCHES, 5.2)), curves_of(result)
    panels = figure.subplots(2, 2, sharex="col", sharey="row", height_ratios=(2.2, 1))
    last_iteration = max([2, *(trial.iterations for trial in result.trials)])
    moments = {"seconds": _seconds(result, curves), "iterations": np.linspace(1, last_iteration, _MOMENTS)}
    for (axis, own_moments), (above, solved) in zip(moments.items(), panels.T, strict=True):
        for index, runs in enumerate(curves.values()):
            excess = np.array([run.excess_at(axis, own_moments) for run in runs])
            solved.plot(own_moments, 100 * np.isfinite(excess).mean(0), **line_style(index))
            _draw_median(above, own_moments, excess, line_style(index))
        solved.set(xlabel=axis, ylim=(0, 104))
    _use_log_seconds(panels[1, 0])
    panels[0, 0].set(ylabel=excess_label(result), ylim=(0, None))
    panels[1, 0].set(ylabel="runs with a plan (%)")
    figure.suptitle("The median run, with the middle half of the runs shaded", fontsize=10)
    _add_legend(figure, list(curves))
    return figure


@styled()
def spread(result: StudyResult) -> Figure:
    curves = curves_of(result)
    figure = Figure(figsize=(_WIDTH_INCHES, 1.2 + 0.55 * len(curves)))
    axes, chance, names = figure.add_subplot(), np.random.default_rng(0), []
    for index, (label, runs) in enumerate(curves.items()):
        ends = np.array([run.excess[-1] for run in runs if len(run.excess)])
        names.append(f"{short(label, 22)}\n{len(ends):,} of {len(runs):,} with a plan")
        if not len(ends):
            continue
        dots = chance.permutation(ends)[:_MOST_DOTS]
        heights = index + chance.uniform(-0.22, 0.22, len(dots))
        axes.scatter(dots, heights, s=9, color=line_style(index)["color"], alpha=0.55, linewidths=0, clip_on=False)
        low, median, high = np.quantile(ends, [0.25, 0.5, 0.75])
        axes.barh(index, high - low, 0.64, low, fill=False, edgecolor="#333333", linewidth=0.8)
        axes.vlines(median, index - 0.32, index + 0.32, color="#000000", linewidth=2)
    axes.set_yticks(range(len(names)), names)
    axes.use_sticky_edges = False
    axes.set(xlabel=excess_label(result), ylim=(len(names) - 0.45, -0.55))
    axes.set_title("A dot for each run; the box holds the middle half, and its line is the median", fontsize=10)
    return figure


@styled()
def time_to_target(result: StudyResult) -> Figure:
    figure, curves = Figure(figsize=(_WIDTH_INCHES, 3.6)), curves_of(result)
    axes, moments = figure.add_subplot(), _seconds(result, curves)
    target = next((target for target in _TARGETS if _is_within_reach(curves, target)), _TARGETS[2])
    for index, runs in enumerate(curves.values()):
        seconds = np.sort([run.seconds_to(target) for run in runs])
        shares = 100 * np.searchsorted(seconds, moments, side="right") / len(runs)
        axes.step(moments, shares, where="post", clip_on=False, **line_style(index))
    _use_log_seconds(axes)
    axes.set(xlabel="seconds", ylabel="runs that have reached it (%)", ylim=(0, 104))
    axes.set_title(f"The time to a plan within {target}% of the study's best for its problem", fontsize=10)
    _add_legend(figure, list(curves))
    return figure


def _is_within_reach(curves: dict[str, list[Curve]], target: float) -> bool:
    return any(np.median([run.seconds_to(target) for run in runs]) < np.inf for runs in curves.values())


def _seconds(result: StudyResult, curves: dict[str, list[Curve]]) -> Floats:
    """From a little before the first plan to the end of the longest trial."""
    times = np.concatenate([[trial.search_seconds for trial in result.trials], *(r.seconds for r in _all(curves))])
    first = max(0.8 * times.min(), _SHORTEST_SECONDS)
    return np.geomspace(first, max(1.05 * times.max(), 2 * first), _MOMENTS)


def _all(curves: dict[str, list[Curve]]) -> list[Curve]:
    return [run for runs in curves.values() for run in runs]


def _use_log_seconds(axes: Axes) -> None:
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    plain = FuncFormatter(lambda seconds, _: f"{seconds:g}")
    axes.xaxis.set_major_formatter(plain)
    axes.xaxis.set_minor_formatter(plain if high < 12 * low else NullFormatter())


def _draw_median(axes: Axes, moments: Floats, excess: Floats, style: dict[str, Any]) -> None:
    """Only runs that end with a plan count, and their curve begins once three in four of them have one."""
    excess = excess[np.isfinite(excess[:, -1])]
    if not len(excess):
        return
    low, median, high = np.quantile(excess, [0.25, 0.5, 0.75], axis=0, method="nearest")
    shown = np.isfinite(high)
    axes.plot(moments[shown], median[shown], **style)
    axes.fill_between(moments[shown], low[shown], high[shown], color=style["color"], alpha=0.12, linewidth=0)


def _add_legend(figure: Figure, labels: Sequence[str]) -> None:
    keys = [Line2D([], [], label=short(label), **line_style(index)) for index, label in enumerate(labels)]
    figure.legend(handles=keys, loc="outside lower center", ncols=min(len(keys), 4), frameon=False)
