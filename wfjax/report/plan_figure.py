"""A plan as a bar for each worker, split by job, against their available hours; and the hours that nobody covers."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from wfjax.model.check import Shortfall
from wfjax.model.entries import Worker
from wfjax.model.fields import amount, counted, money_word
from wfjax.model.plan import Assignment
from wfjax.model.problem import Problem
from wfjax.model.result import Result, is_full
from wfjax.model.rules import booked_hours
from wfjax.report.canvas import short, styled

# Light enough for black names. With more jobs than colours, all have the first.
_FILLS = ("#8CC5EB", "#F3C45F", "#74D0B0", "#E3AECB", "#F2EA85", "#B9B2E8", "#C3DB8C", "#CDBFA8")
_AVAILABLE: dict[str, Any] = {"fill": False, "edgecolor": "#777777", "linewidth": 0.6}
_UNCOVERED: dict[str, Any] = {"facecolor": "#F6D5C3", "edgecolor": "#D55E00", "hatch": "////", "linewidth": 0.8}
_FLOOR_MARK: dict[str, Any] = {"marker": "^", "markersize": 5, "color": "#333333", "linestyle": "none"}
_COLUMN_ROWS, _MOST_WORKERS, _SHORT_BENCH, _MOST_UNCOVERED, _FEW_ROWS = 50, 400, 30, 15, 20
_COLUMN_INCHES, _NAME_INCHES, _LETTER_INCHES = 5.2, 1.4, 0.062
_FRAME_INCHES, _AXIS_INCHES, _LEGEND_ROW_INCHES = 1.1, 0.75, 0.2
_BAR_HEIGHT = 0.8
_LEGEND_COLUMNS = 5
_LONGEST_NAME = 16

_Stints = dict[str, list[Assignment]]


@styled()
def plan_figure(problem: Problem, result: Result) -> Figure:
    stints: _Stints = defaultdict(list)
    for row in result.assignments:
        stints[row.worker].append(row)
    # A long bench would only shrink the bars that matter.
    shown = [worker for worker in problem.workers if worker.id in stints or len(problem.workers) <= _SHORT_BENCH]
    workers = shown[:_MOST_WORKERS]
    uncovered = sorted(result.uncovered, key=lambda row: -row.hours)[:_MOST_UNCOVERED]
    fills = _job_fills(problem, result)
    keys = _legend_keys(fills, workers, uncovered)

    columns = 1 if len(workers) <= _COLUMN_ROWS else 2
    rows = max(math.ceil(len(workers) / columns), 1)
    column_inches = _COLUMN_INCHES * (1.5 if columns == 1 else 1)
    row_inches = 0.3 if rows <= _FEW_ROWS else 0.19
    heights = [_AXIS_INCHES + count * row_inches for count in (len(uncovered), rows) if count]
    legend_inches = _LEGEND_ROW_INCHES * math.ceil(len(keys) / _LEGEND_COLUMNS)
    figure = Figure(figsize=(column_inches * columns, _FRAME_INCHES - _AXIS_INCHES + sum(heights) + legend_inches))
    panels = figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0]

    booked = booked_hours(result.assignments)
    longest = max((worker.hours or booked.get(worker.id, 0) for worker in workers), default=0) or 1
    letters_per_hour = (column_inches - _NAME_INCHES) / _LETTER_INCHES / longest
    for column, axes in enumerate(panels[-1].subplots(1, columns, squeeze=False)[0]):
        _draw_workers(axes, workers[column * rows : (column + 1) * rows], stints, fills, letters_per_hour)
        axes.set(xlim=(0, longest * 1.01), ylim=(rows - 0.4, -0.6), xlabel="hours")
    if uncovered:
        _draw_uncovered(panels[0], uncovered, len(result.uncovered), longest * columns)
    figure.suptitle(_title(problem, result, len(stints)))
    figure.legend(handles=keys, loc="outside lower center", ncols=min(len(keys), _LEGEND_COLUMNS), frameon=False)
    return figure


def _title(problem: Problem, result: Result, used: int) -> str:
    facts = [f"{used} of {len(problem.workers)} workers used"]
    if result.cost is not None:
        facts.append(f"{money_word(problem.maximize)} {amount(round(result.cost, 4))}")
    if result.unbalanced_cost is not None:
        facts.append(f"peak load {result.peak_load:.1%}")
    opening = "A partial plan: " if not is_full(result) and result.assignments else ""
    if result.uncovered:
        facts.append(f"{amount(round(sum(row.hours for row in result.uncovered), 2))} h uncovered")
    return opening + ", ".join(facts) + (f"; the first {_MOST_WORKERS} are shown" if used > _MOST_WORKERS else "")


def _job_fills(problem: Problem, result: Result) -> dict[str, str]:
    """Empty where there are too many jobs to tell by their colour."""
    booked = {row.job for row in result.assignments}
    jobs = [job.id for job in problem.jobs if job.id in booked]
    return dict(zip(jobs, _FILLS, strict=False)) if len(jobs) <= len(_FILLS) else {}


def _legend_keys(fills: dict[str, str], workers: list[Worker], uncovered: list[Shortfall]) -> list[Artist]:
    keys: list[Artist] = [Patch(facecolor=fill, label=short(job, _LONGEST_NAME)) for job, fill in fills.items()]
    keys = keys or [Patch(facecolor=_FILLS[0], label="booked, a piece for each job")]
    if any(worker.hours is not None for worker in workers):
        keys.append(Patch(label="available", **_AVAILABLE))
    if uncovered:
        keys.append(Patch(label="uncovered", **_UNCOVERED))
    if any(worker.min_total_hours for worker in workers):
        keys.append(Line2D([], [], label="min_total_hours", **_FLOOR_MARK))
    return keys


def _draw_workers(
    axes: Axes, workers: Sequence[Worker], stints: _Stints, fills: dict[str, str], letters_per_hour: float
) -> None:
    for y, worker in enumerate(workers):
        spans, left = [], 0.0
        for row in stints.get(worker.id, ()):
            spans.append((left, row.hours))
            if text := _stint_text(row, letters_per_hour):
                axes.text(left + row.hours / 2, y, text, ha="center", va="center", fontsize=7, in_layout=False)
            left += row.hours
        if spans:
            colours = [fills.get(row.job, _FILLS[0]) for row in stints[worker.id]]
            axes.broken_barh(spans, (y - _BAR_HEIGHT / 2, _BAR_HEIGHT), facecolors=colours, edgecolor="white")
    axes.barh(range(len(workers)), [worker.hours or 0 for worker in workers], _BAR_HEIGHT, **_AVAILABLE)
    floors = [(worker.min_total_hours, y + 0.38) for y, worker in enumerate(workers) if worker.min_total_hours]
    if floors:
        axes.plot(*zip(*floors, strict=True), **_FLOOR_MARK)
    axes.set_yticks(range(len(workers)), [short(worker.id, _LONGEST_NAME) for worker in workers], fontsize=8)


def _stint_text(row: Assignment, letters_per_hour: float) -> str:
    """As much of the job's name and hours as fits."""
    room = int(row.hours * letters_per_hour / (1 if row.job.isascii() else 1.7))
    if room < min(len(row.job), 4):
        return ""
    name = short(row.job, room)
    full = f"{name} ({row.hours:.3g})"
    return full if len(full) <= room else name


def _draw_uncovered(panel: SubFigure, uncovered: list[Shortfall], count: int, workers_span: float) -> None:
    axes = panel.subplots()
    hours = [row.hours for row in uncovered]
    bars = axes.barh(range(len(uncovered)), hours, _BAR_HEIGHT, **_UNCOVERED)
    axes.bar_label(bars, [f"{amount(round(value, 2))} h" for value in hours], padding=3, fontsize=8)
    axes.set_yticks(range(len(uncovered)), [short(row.job, _LONGEST_NAME) for row in uncovered], fontsize=8)
    axes.set(xlim=(0, max(workers_span * 1.01, max(hours) * 1.12)), ylim=(len(uncovered) - 0.4, -0.6))
    which = f"; the largest {len(uncovered)} are shown" if count > len(uncovered) else ""
    axes.set_title(f"Hours that nobody covers, in {counted(count, 'job')}{which}", loc="left", fontsize=9)
