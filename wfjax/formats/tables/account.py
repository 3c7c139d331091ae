"""The few lines that say how a problem's tables were understood."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.settings import RULES
from wfjax.model.errors import quote
from wfjax.model.fields import amount, counted
from wfjax.model.schema import JOB_NUMBERS, WORKER_NUMBERS
from wfjax.model.times import day_words, has_time

_SHOWN_NAMES = 3
_MEANINGS = {
    "costs": ("price", "each paid once"),
    "rates": ("price", "each paid by the hour"),
    "durations": ("duration", "each a worker's hours for all of a job"),
}


def account(draft: Draft, data: dict[str, Any]) -> Iterator[str]:
    """`data` is the draft's Problem JSON."""
    for names in draft.workers, draft.jobs:
        listed = f" ({few(names, len(names))})" if names else ""
        yield f"{counted(len(names), names.what)}{listed} from {draft.origins[names.what]}"
    yield from _calendar(draft)
    yield from _prices(draft)
    if not draft.has_hours:
        yield "no hours, so each job counts as 1 hour and nobody runs out of hours"
    yield f"limits: {', '.join(_limits(data)) or 'none'}"
    yield from draft.remarks


def few(names: Iterable[str], count: int) -> str:
    return ", ".join(map(quote, islice(names, _SHOWN_NAMES))) + (", ..." if count > _SHOWN_NAMES else "")


def _calendar(draft: Draft) -> Iterator[str]:
    if span := draft.span():
        starts = [job["start"] for job in draft.fields["job"].values() if job.get("start")]
        shifts = sum(map(has_time, starts))
        kinds = [
            counted(count, noun) for count, noun in ((shifts, "shift"), (len(starts) - shifts, "dated job")) if count
        ]
        first, last = (f"{day_words(day)} {day.year}" for day in span)
        yield f"{' and '.join(kinds) or 'a calendar'} from {first} to {last}"


def _prices(draft: Draft) -> Iterator[str]:
    if "skills" in draft.origins:
        origin = draft.origins["skills"]
        yield f"who is qualified from {origin}" if origin else "no skills, so each worker can do each job"
    for kind, (noun, meaning) in _MEANINGS.items():
        count = sum(map(len, draft.prices[kind].values()))
        if kind in draft.origins and count:
            yield f"{counted(count, noun)} from {draft.origins[kind]}, {meaning}"
    if "rate" in draft.origins:
        yield f"{counted(len(draft.rates), 'hourly rate')} from {draft.origins['rate']}, one for each worker"
    if draft.origins.keys().isdisjoint(("costs", "rates", "rate")):
        has_hires = any(numbers.get("hire_cost") for numbers in draft.fields["worker"].values())
        yield "no prices but the hire costs" if has_hires else "no prices, so any plan will do"


def _limits(data: dict[str, Any]) -> Iterator[str]:
    for name in *RULES, "min_rest":
        value = data.get(name)
        if value is True:
            yield name
        elif value is not None and value is not False:
            yield f"{name} {amount(value)}"
    for side, fields in ("worker", WORKER_NUMBERS), ("job", JOB_NUMBERS):
        for name in fields:
            if name != "rate" and (count := sum(entry.get(name) is not None for entry in data[f"{side}s"])):
                yield f"{name} for {counted(count, side)}"
    yield from map(quote, dict.fromkeys(limit["name"] for limit in data["limits"] if limit["name"]))
    if unnamed := sum(not limit["name"] for limit in data["limits"]):
        yield f"{unnamed:,} without a name"
    if data.get("pinned"):
        yield counted(len(data["pinned"]), "pinned assignment")
