"""A roster as a timeline: a row for each worker, with a bar for each of their assignments and absences."""

from collections import defaultdict
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from wfjax.formats.roster.views import EMPTY_PLACES, Mark, Roster
from wfjax.formats.tables.shift_kinds import local_time
from wfjax.model.entries import Job
from wfjax.model.fields import figure_text
from wfjax.model.times import day_words, has_time

_MOST_TICKS = 35


class Bar(NamedTuple):
    left: float  # in percent of the calendar
    width: float
    label: str
    title: str
    look: str  # a class of the page
    tags: str = ""  # the numbers of its job's tags
    lane: int = 0


class Track(NamedTuple):
    name: str
    worker: int | None
    bars: list[Bar]
    lanes: int


class Timeline:
    """Tags go by their numbers, so that no text of the user's has to be taken apart in the page."""

    def __init__(self, roster: Roster, colours: int) -> None:
        self._roster, self._colours, problem, calendar = roster, colours, roster.problem, roster.calendar
        self._origin = datetime.combine(calendar.date(0), time())
        self.days = calendar.days + int(any(self._ends(job)[1] > calendar.days for job in problem.jobs))
        worker_words = [(*worker.tags, *worker.skills) for worker in problem.workers]
        self.tags = sorted({word for words in (*worker_words, *map(_words_of, problem.jobs)) for word in words})
        self._numbers = {word: str(number) for number, word in enumerate(self.tags)}
        self.worker_tags = [" ".join(map(self._numbers.__getitem__, words)) for words in worker_words]

    def ticks(self) -> list[tuple[float, date]]:
        """Every day, or else some Mondays."""
        step = 1 if self.days <= _MOST_TICKS else 7 * -(-self.days // (7 * _MOST_TICKS // 2))
        first = 0 if step == 1 else -int(self._roster.calendar.weekday[0]) % 7
        return [(self._percent(day), self._roster.calendar.date(day)) for day in range(first, self.days, step)]

    def tracks(self) -> list[Track]:
        roster, problem = self._roster, self._roster.problem
        bars = defaultdict(list)
        for index, job, hours in roster.stints:
            bars[index].append(self._job_bar(job, f"{figure_text(hours)} h"))
        tracks = []
        for index, worker in enumerate(problem.workers):
            own = _in_lanes(bars[index])
            away = [
                self._bar(*self._span(one.start, one.end), "", f"away from {one.start} to {one.end}", Mark.AWAY)
                for one in worker.away
            ]
            tracks.append(Track(worker.id, index, [bar for bar in away if bar.width > 0] + own, _lanes(own)))
        gaps = _in_lanes([self._job_bar(job, gap.text)._replace(look=Mark.EMPTY) for job, gap in roster.gaps.items()])
        return tracks + [Track(EMPTY_PLACES, None, gaps, _lanes(gaps))] * bool(gaps)

    def _job_bar(self, index: int, remark: str) -> Bar:
        roster, job = self._roster, self._roster.problem.jobs[index]
        day = day_words(roster.calendar.date(int(roster.calendar.first_day[index])))
        if (kind := roster.kind_of_job.get(index)) is None:
            last = day_words(roster.calendar.date(int(roster.calendar.last_day[index])))
            label, when, colour = f"{job.id}, {remark}", f"{day} to {last}", index
        else:
            label, when, colour = roster.kinds[kind].code, f"{day}, {roster.kinds[kind].times}", kind
        bar = self._bar(*self._ends(job), label, f"{job.id}: {when}, {remark}", f"kind{colour % self._colours}")
        return bar._replace(tags=" ".join(map(self._numbers.__getitem__, _words_of(job))))

    def _bar(self, start: float, end: float, label: str, title: str, look: str) -> Bar:
        left, right = self._percent(max(start, 0)), self._percent(min(end, self.days))
        return Bar(left, round(right - left, 3), label, title, look)

    def _ends(self, job: Job) -> tuple[float, float]:
        return self._span(job.start, job.end) if job.start and job.end else (0, self._roster.calendar.days)

    def _span(self, start: str, end: str) -> tuple[float, float]:
        """In days from the first midnight."""
        first, last = ((local_time(self._roster.problem, text) - self._origin) / timedelta(1) for text in (start, end))
        return first, last + (not has_time(end))

    def _percent(self, day: float) -> float:
        return round(100 * day / self.days, 3)


def _words_of(job: Job) -> tuple[str, ...]:
    return (*job.tags, *job.skills, *filter(None, [job.project]))


def _in_lanes(bars: list[Bar]) -> list[Bar]:
    """Those that overlap lie below one another."""
    ends: list[float] = []
    laid = []
    for bar in sorted(bars):
        lane = next((lane for lane, end in enumerate(ends) if end <= bar.left + 0.002), len(ends))
        ends[lane : lane + 1] = [bar.left + bar.width]
        laid.append(bar._replace(lane=lane))
    return laid


def _lanes(bars: list[Bar]) -> int:
    return 1 + max((bar.lane for bar in bars), default=0)
