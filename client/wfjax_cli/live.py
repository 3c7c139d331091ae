"""Progress on standard error: one live line at a terminal, and only news elsewhere."""

import sys
from collections.abc import Iterable
from typing import Any

from wfjax.model.batch import BatchProgress
from wfjax.model.fields import amount, money_word
from wfjax.model.result import Progress
from wfjax.studies.records import StudyProgress


def follow(events: Iterable[Any]) -> Any:
    """Show the events as they come, and return the last."""
    return _follow_live(events) if sys.stderr.isatty() else _follow_news(events)


def _follow_live(events: Iterable[object]) -> object:
    from rich import progress
    from rich.console import Console

    text = progress.TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    bar = progress.Progress(progress.BarColumn(12), text, console=console, transient=True, refresh_per_second=8)
    task = bar.add_task("starting; the first search of each size compiles", total=1)
    event = None
    with bar:
        for event in events:
            if isinstance(event, Progress | BatchProgress | StudyProgress):
                bar.update(task, completed=event.done, description=describe(event))
    return event


def _follow_news(events: Iterable[object]) -> object:
    event, said = None, ""
    for event in events:
        if isinstance(event, StudyProgress) and event.trials:
            print(describe(event), file=sys.stderr)
        elif isinstance(event, Progress | StudyProgress) and event.message not in ("", said):
            said = event.message
            print(said, file=sys.stderr)
    return event


def describe(event: Progress | BatchProgress | StudyProgress) -> str:
    if isinstance(event, BatchProgress):
        return f"{event.done:.0%} answered"
    if isinstance(event, StudyProgress):
        left = None if event.seconds_left is None else divmod(round(event.seconds_left), 60)
        parts = [f"{event.done:.0%} done", f"about {left[0]}:{left[1]:02} left" if left else ""]
    else:
        word = money_word(event.upper_bound is not None)
        parts = [
            f"iteration {event.rows[-1].iteration}" if event.rows else "",
            "no plan yet" if event.best_cost is None else f"best {word} {amount(event.best_cost)}",
            "" if event.peak_load is None else f"peak load {event.peak_load:.1%}",
            "" if event.gap is None else f"gap {event.gap:.1%}",
            f"feasible ants {event.rows[-1].feasible_ants}" if event.rows else "",
        ]
    return ", ".join(filter(None, [*parts, event.message]))
