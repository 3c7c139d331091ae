"""The intuitionistic fuzzy triangle, and the heat map of mu."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfjax.intercriteria.records import Analysis
from wfjax.report.canvas import COLOURS, short, styled

_NAMED_PAIRS, _NAMED_CRITERIA, _NUMBERED_CRITERIA = 21, 60, 14
_MOST_VECTOR_POINTS = 2000
_LINE_HEIGHT, _NAME_LIFT = 0.047, 0.03  # of the triangle's height
_MARKS = {
    "positive consonance": ("o", COLOURS[0]),
    "dissonance": ("s", "#555555"),
    "negative consonance": ("^", COLOURS[3]),
}


@styled()
def triangle(analysis: Analysis) -> Figure:
    figure = Figure(figsize=(7.6, 5.4))
    axes = figure.add_subplot()
    _draw_zones(axes, analysis.alpha, analysis.beta)
    _draw_pairs(axes, analysis)
    if len(analysis.pairs) <= _NAMED_PAIRS:
        _name_pairs(axes, analysis)
    axes.set(xlim=(0, 1), ylim=(0, 1), aspect="equal", xlabel="μ: agreement", ylabel="ν: disagreement", anchor="W")
    figure.legend(loc="outside upper center", ncols=3, frameon=False, fontsize=8, columnspacing=0.8, handletextpad=0)
    return figure


def _draw_zones(axes: Axes, alpha: float, beta: float) -> None:
    axes.fill([0, 1, 0], [0, 0, 1], facecolor="#F4F4F4", edgecolor="#333333", linewidth=1)
    height = min(beta, 1 - alpha)
    along, across = [alpha, 1, 1 - height, alpha], [0, 0, height, height]
    axes.fill(along, across, color=COLOURS[0], alpha=0.18, linewidth=0)
    axes.fill(across, along, color=COLOURS[3], alpha=0.18, linewidth=0)


def _draw_pairs(axes: Axes, analysis: Analysis) -> None:
    alpha, beta = analysis.alpha, analysis.beta
    rules = f"μ > {alpha:g}, ν < {beta:g}", "the rest", f"μ < {beta:g}, ν > {alpha:g}"
    for (verdict, (marker, colour)), rule in zip(_MARKS.items(), rules, strict=True):
        points = np.array([(pair.mu, pair.nu) for pair in analysis.pairs if pair.verdict == verdict]).reshape(-1, 2)
        axes.scatter(
            points[:, 0],
            points[:, 1],
            s=34,
            color=colour,
            marker=marker,
            edgecolors="white",
            linewidths=0.6,
            zorder=3,
            clip_on=False,
            label=f"{verdict} ({rule})",
            rasterized=len(points) > _MOST_VECTOR_POINTS,
        )


def _name_pairs(axes: Axes, analysis: Analysis) -> None:
    """The names stand in a column in the order of their points, so that none covers another."""
    pairs = sorted(analysis.pairs, key=lambda pair: (pair.nu, -pair.mu))
    lines_below = _LINE_HEIGHT * np.arange(len(pairs))
    wanted = np.array([pair.nu for pair in pairs]) + _NAME_LIFT
    lowest_free = np.maximum.accumulate(wanted - lines_below)
    heights = np.minimum(lowest_free, 1 - _LINE_HEIGHT * (len(pairs) - 1)) + lines_below
    line = {"arrowstyle": "-", "color": "#999999", "linewidth": 0.6, "relpos": (0, 0.5)}
    for pair, y in zip(pairs, heights, strict=True):
        name = f"{short(pair.a, 18)} – {short(pair.b, 18)}"
        axes.annotate(name, (pair.mu, pair.nu), (1.04, y), va="center", arrowprops=line, annotation_clip=False)


@styled()
def heat_map(analysis: Analysis) -> Figure:
    count, mu = len(analysis.criteria), np.array(analysis.mu)
    side = min(max(3.2 + 0.25 * count, 4.6), 11)
    figure = Figure(figsize=(side + 1, side))
    axes = figure.add_subplot()
    image = axes.imshow(mu, cmap="cividis", vmin=0, vmax=1, interpolation="nearest")
    figure.colorbar(image, label="μ: agreement", shrink=0.8)
    named = range(0, count, -(-count // _NAMED_CRITERIA))
    names = [short(analysis.criteria[index], 22) for index in named]
    axes.set_xticks(named, names, rotation=45 if count < 20 else 90, ha="right", va="center", rotation_mode="anchor")
    axes.set_yticks(named, names)
    for (row, column), value in np.ndenumerate(mu) if count <= _NUMBERED_CRITERIA else ():
        axes.text(
            column,
            row,
            f"{value:.2f}",
            ha="center",
            va="center",
            fontsize=8,
            color="black" if value > 0.55 else "white",
        )
    return figure
