"""Each worker's time away, gathered from days off and from hours that are open."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta

from wfjax.formats.cells.clocks import Span
from wfjax.formats.cells.day_names import EVERY_DAY
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.when import When, days_between
from wfjax.model.limits import MAX_DAYS
from wfjax.model.schema import WEEKDAYS
from wfjax.model.times import has_time

_Stretch = tuple[datetime, datetime]


class TimeAway:
    """Of one table or column. What it leaves open still counts as away where another table says so."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self._span = draft, draft.span()
        self._closed: dict[str, list[_Stretch]] = defaultdict(list)
        self._open: dict[str, list[_Stretch]] = defaultdict(list)
        self._closed_weekdays: dict[str, set[int]] = defaultdict(set)
        self._open_weekdays: dict[str, list[int]] = defaultdict(list)

    def close(self, worker: str, when: When) -> None:
        if when.first and not when.weekdays:
            self._add(worker, *when.ends())
        elif when.first or when.has_times:
            self._closed[worker] += self._stretches(when)
        else:
            self._closed_weekdays[worker].update(when.weekdays)

    def close_day(self, worker: str, day: When, but_for: Iterable[Span] = ()) -> None:
        """A cell of a grid. Days that follow one another become one stretch."""
        spans = list(but_for)
        if day.first or spans:
            self._closed[worker] += self._stretches(day)
            self._open[worker] += [
                one for span in spans for one in self._stretches(day._replace(start=span.start, end=span.end))
            ]
        else:
            self._closed_weekdays[worker].update(day.weekdays)

    def open_only(self, worker: str, times: list[When]) -> None:
        if all(not when.first and not when.has_times for when in times):
            self._open_weekdays[worker] += [day for when in times for day in when.weekdays]
        else:
            self._closed[worker] += self._stretches(When(weekdays=EVERY_DAY))
            self._open[worker] += [one for when in times for one in self._stretches(when)]

    def finish(self) -> None:
        """Writes it into the draft."""
        for worker, closed in self._closed.items():
            for start, end in _without(_merged(closed), _merged(self._open[worker])):
                is_days = start.time() == end.time() == time()
                ends = (start.date(), end.date() - timedelta(1)) if is_days else (start, end)
                self._add(worker, *(one.isoformat()[:16] for one in ends))
        has_shifts = any(has_time(job.get("start")) for job in self._draft.fields["job"].values())
        for worker in dict.fromkeys([*self._closed_weekdays, *self._open_weekdays]):
            fields, opened = self._draft.fields["worker"][worker], self._open_weekdays.get(worker)
            before = [WEEKDAYS.index(day) for day in fields.get("workdays", ())]
            usual = opened or before or (EVERY_DAY if has_shifts else EVERY_DAY[:5])
            left = [day for day in usual if day not in self._closed_weekdays[worker] and day in (before or usual)]
            if left:
                fields["workdays"] = [WEEKDAYS[day] for day in dict.fromkeys(left)]
            elif self._span:
                self._add(worker, *map(str, self._span))

    def _add(self, worker: str, start: str, end: str) -> None:
        self._draft.fields["worker"][worker].setdefault("away", []).append({"start": start, "end": end})

    def _stretches(self, when: When) -> Iterator[_Stretch]:
        """One for each of its days that matters to the calendar."""
        if self._span is None:
            return
        first, last = (
            self._span[0],
            min(self._span[1], self._span[0] + timedelta(MAX_DAYS)) + timedelta(1),
        )  # the last night ends on the day after
        if when.first:
            first, last = max(when.first, first - timedelta(1)), min(when.last or when.first, last)
        for day in days_between(first, last, when.weekdays or EVERY_DAY):
            start, end = when.on(day).ends()
            yield _moment(start), _moment(end) + timedelta(0 if has_time(end) else 1)


def away_outside(first: date | None, last: date | None, span: tuple[date, date]) -> Iterator[When]:
    """The days of the calendar before a worker's first, and after their last."""
    if first and first > span[0]:
        yield When(span[0], first - timedelta(1))
    if last and last < span[1]:
        yield When(last + timedelta(1), span[1])


def _moment(text: str) -> datetime:
    return datetime.fromisoformat(text[:16])


def _merged(stretches: list[_Stretch]) -> list[_Stretch]:
    merged: list[_Stretch] = []
    for start, end in sorted(stretches):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((start, end))
    return merged


def _without(closed: list[_Stretch], opened: list[_Stretch]) -> Iterator[_Stretch]:
    """Both are in order, and have no overlaps."""
    waiting = opened[::-1]
    for start, end in closed:
        since = start
        while waiting and waiting[-1][0] < end:
            if waiting[-1][0] > since:
                yield since, waiting[-1][0]
            since = max(since, waiting[-1][1])
            if waiting[-1][1] > end:
                break
            waiting.pop()
        if since < end:
            yield since, end
