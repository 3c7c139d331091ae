"""A plan as a bar for each worker, split by job, against their available hours."""

import math
from collections import defaultdict
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from wfjax.model.fields import amount, money_word
from wfjax.model.plan import Assignment
from wfjax.model.problem import Problem, Worker
from wfjax.model.result import Result
from wfjax.report.canvas import short, styled

# Light enough for black names. Colour only parts neighbours: the name says which job it is.
_FILLS = ("#8CC5EB", "#F3C45F", "#74D0B0", "#E3AECB", "#F2EA85", "#F0A878")
_FLOOR_MARK: dict[str, Any] = {"marker": "^", "markersize": 5, "color": "#333333", "linestyle": "none"}
_COLUMN_ROWS, _MOST_WORKERS = 50, 400
_COLUMN_INCHES, _LETTER_INCHES = 5.2, 0.062


@styled()
def plan_figure(problem: Problem, result: Result) -> Figure:
    stints: dict[str, list[Assignment]] = defaultdict(list)
    for row in result.assignments:
        stints[row.worker].append(row)
    # A long bench would only shrink the bars that matter.
    workers = [worker for worker in problem.workers if worker.id in stints or len(problem.workers) <= 30][
        :_MOST_WORKERS
    ]
    columns = 1 if len(workers) <= _COLUMN_ROWS else 2
    rows, inches = max(math.ceil(len(workers) / columns), 1), _COLUMN_INCHES * (1.5 if columns == 1 else 1)
    figure = Figure(figsize=(inches * columns, 1.3 + rows * (0.3 if rows <= 20 else 0.19)))
    longest = max((worker.hours for worker in workers), default=0) or 1
    fills = {job.id: index for index, job in enumerate(problem.jobs)}
    for column, axes in enumerate(figure.subplots(1, columns, squeeze=False)[0]):
        own = workers[column * rows : (column + 1) * rows]
        _draw_bars(axes, own, stints, fills, (inches - 1.4) / _LETTER_INCHES / longest)
        axes.set(xlim=(0, longest * 1.01), ylim=(rows - 0.4, -0.6), xlabel="hours")
    title = f"{len(stints)} of {len(problem.workers)} workers used"
    title += "" if result.cost is None else f", {money_word(problem.maximize)} {amount(round(result.cost, 4))}"
    title += "" if result.unbalanced_cost is None else f", peak load {result.peak_load:.1%}"
    figure.suptitle(title + (f"; the first {_MOST_WORKERS} are shown" if len(stints) > _MOST_WORKERS else ""))
    keys: list[Artist] = [
        Patch(facecolor=_FILLS[0], label="booked on a job"),
        Patch(fill=False, edgecolor="#777777", label="available"),
    ]
    if any(worker.min_total_hours for worker in workers):
        keys.append(Line2D([], [], label="min_total_hours", **_FLOOR_MARK))
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    return figure


def _draw_bars(
    axes: Axes,
    workers: list[Worker],
    stints: dict[str, list[Assignment]],
    fills: dict[str, int],
    letters_per_hour: float,
) -> None:
    for y, worker in enumerate(workers):
        spans, colours, left = [], list[str](), 0.0
        for row in stints.get(worker.id, ()):
            fill = fills[row.job] + (colours[-1:] == [_FILLS[fills[row.job] % len(_FILLS)]])
            spans.append((left, row.hours))
            colours.append(_FILLS[fill % len(_FILLS)])
            room = int(row.hours * letters_per_hour / (1 if row.job.isascii() else 1.7))
            if room >= min(len(row.job), 4):
                name = short(row.job, room)
                name = full if len(full := f"{name} ({row.hours:.3g})") <= room else name
                axes.text(left + row.hours / 2, y, name, ha="center", va="center", fontsize=7, in_layout=False)
            left += row.hours
        if spans:
            axes.broken_barh(spans, (y - 0.4, 0.8), facecolors=colours, edgecolor="white", linewidth=1)
    axes.barh(
        range(len(workers)), [worker.hours for worker in workers], 0.8, fill=False, edgecolor="#777777", linewidth=0.6
    )
    floors = [(worker.min_total_hours, y + 0.38) for y, worker in enumerate(workers) if worker.min_total_hours]
    if floors:
        axes.plot(*zip(*floors, strict=True), **_FLOOR_MARK)
    axes.set_yticks(range(len(workers)), [short(worker.id, 16) for worker in workers], fontsize=8)
