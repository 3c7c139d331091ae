"""Shapes with dates, limits and work that may be left."""

from datetime import datetime, timedelta
from typing import Any

from numpy.random import Generator

import wfjax
from shapes.tables import Family

CALENDARS = Family()
Entry = dict[str, Any]

_MONDAY = datetime(2027, 1, 4)
_WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def _shift(name: str, day: int, hour: float, length: float, **more: Any) -> Entry:
    start = _MONDAY + timedelta(days=day, hours=hour)
    return {"id": name, "start": start, "end": start + timedelta(hours=length), **more}


def _dates(first: int, length: int) -> Entry:
    start = _MONDAY.date() + timedelta(days=first)
    return {"start": start, "end": start + timedelta(days=length - 1)}


def _limit(name: str, each: str, count: str = "hours", **more: Any) -> Entry:
    return {"name": name, "each": each.split(", ") if each else [], "count": count, **more}


def _whole(random: Generator, least: int, most: int) -> int:
    return int(random.integers(least, most + 1))


def _pick(random: Generator, *choices: Any) -> Any:
    return choices[random.integers(len(choices))]


def _some(random: Generator, among: int, count: int) -> list[int]:
    return sorted(random.choice(among, count, replace=False).tolist())


def _prices(random: Generator, jobs: list[Entry], share: float, least: int, most: int) -> dict[str, int]:
    """For about this share of the jobs."""
    return {job["id"]: _whole(random, least, most) for job in jobs if random.random() < share}


def _problem(workers: list[Entry], jobs: list[Entry], limits: list[Entry], **rules: Any) -> wfjax.Problem:
    named = [{"id": f"W{index}", **worker} for index, worker in enumerate(workers)]
    return wfjax.Problem.from_dict({"workers": named, "jobs": jobs, "limits": limits, **rules})


@CALENDARS.shape
def cafe(random: Generator) -> wfjax.Problem:
    """Two weeks of opening, lunch and closing, with a keyholder on the first and the last. Some seeds have no plan."""
    jobs = [
        _shift(f"{name}-{day}", day, hour, length, crew=crew + (day % 7 > 3), tags=[name])
        for day in range(14)
        for name, hour, length, crew in [("open", 6.5, 7.5, 2), ("lunch", 11, 4, 1), ("close", 14, 8, 2)]
    ]
    workers = [
        {
            "rate": _whole(random, 24, 34) / 2 + 3 * has_key,
            "tags": ["key", "full"] if has_key else ["part"],
            "away": [_dates(day, 1) for day in _some(random, 14, 2)],
            "costs": _prices(random, jobs, 0.3, 1, 15),
        }
        for has_key in [True] * 5 + [False] * 8
    ]
    limits = [
        _limit("keyholder", "job", "assignments", workers=["key"], jobs=["open", "close"], min=1),
        _limit("full time", "worker, week", workers=["full"], max=40),
        _limit("part time", "worker, week", workers=["part"], max=20),
        _limit("a fair share", "worker", workers=["part"], min=16),
        _limit("five days running", "worker", "days_in_a_row", max=5),
    ]
    return _problem(workers, jobs, limits, min_rest=11)


def wards(random: Generator, count: int) -> wfjax.Problem:
    """Each has 28 people of its own, and adds two to a pool whose people know three wards."""
    by_ward = [
        [
            _shift(f"{name}{ward}-{day}", day, hour, length, skills=[f"ward{ward}"], tags=[name])
            | {"crew": crew - (day % 7 > 4 and name != "night")}
            for day in range(28)
            for name, hour, length, crew in [("early", 7, 8, 7), ("late", 14, 8, 6), ("night", 21.5, 10, 4)]
        ]
        for ward in range(count)
    ]
    known = [[index // 28] for index in range(28 * count)]
    known += [_some(random, count, min(count, 3)) for _ in range(2 * count)]
    workers = [
        {
            "rate": 0,
            "skills": [f"ward{ward}" for ward in own],
            "costs": _prices(random, [job for ward in own for job in by_ward[ward]], 0.25, 1, 9),
            "tags": ["senior" if index % 3 == 0 else "junior", "part" if index % 4 == 1 else "full"],
            "away": [_dates(_whole(random, 0, 23), _pick(random, 1, 2, 2, 5))],
        }
        for index, own in enumerate(known)
    ]
    limits = [
        _limit("a senior on duty", "job", "assignments", workers=["senior"], min=1),
        _limit("48 hours", "worker, 7 days", max=48),
        _limit("overtime", "worker, week", workers=["full"], max=34, price=2),
        _limit("part time", "worker, week", workers=["part"], max=26),
        _limit("five days running", "worker", "days_in_a_row", max=5),
        _limit("no lone shifts", "worker", "days_in_a_row", min=2, price=10),
        _limit("two days off", "worker", "days_off_in_a_row", min=2, price=10),
        _limit("weekends", "worker", "weekends", max=3),
        _limit("free weekends", "worker", "weekends", max=2, price=30),
        _limit("fair nights", "worker", "assignments", workers=["full"], jobs=["night"], max_spread=2),
    ]
    return _problem(workers, [job for jobs in by_ward for job in jobs], limits, min_rest=11)


@CALENDARS.shape
def ward(random: Generator) -> wfjax.Problem:
    """Four weeks of a ward's earlies, lates and nights."""
    return wards(random, 1)


@CALENDARS.shape
def hospital(random: Generator) -> wfjax.Problem:
    """Ten such wards."""
    return wards(random, 10)


@CALENDARS.shape
def oncall(random: Generator) -> wfjax.Problem:
    """Half a year of first and second call, shared fairly, over a change of the clocks."""
    jobs = [
        _shift(f"{tier}-{day}", day, 9, 24, hours=1, tags=[tier] + ["weekend"] * (day % 7 > 4), skills=skills)
        for day in range(182)
        for tier, skills in [("first", []), ("second", ["expert"])]
    ]
    workers = [
        {
            "rate": 0,
            "skills": ["expert"] * (index < 9),
            "costs": _prices(random, jobs, 0.7, 1, 9),
            "away": [_dates(_whole(random, 0, 169), _pick(random, 3, 7, 14)) for _ in range(3)],
        }
        for index in range(15)
    ]
    limits = [
        _limit("two in a week", "worker, 7 days", "assignments", max=2),
        _limit("even turns", "worker", "assignments", max_spread=1),
        _limit("even weekends", "worker", "assignments", jobs=["weekend"], max_spread=1),
    ]
    return _problem(workers, jobs, limits, time_zone="Europe/Berlin", min_rest=20)


@CALENDARS.shape
def callcentre(random: Generator) -> wfjax.Problem:
    """Two weeks of staggered shifts in three languages. A place may stay empty, at a price."""
    shifts = [(6, 8, 1), (8, 8, 2), (9, 4, 1.5), (10, 8, 2), (12, 6, 1.5), (14, 8, 1.5), (17, 5, 1)]
    jobs = [
        _shift(f"{language}{hour}-{day}", day, hour, length, skills=[language], shortage_rate=45)
        | {"crew": max(round(size * busy * random.uniform(0.7, 1.3) * (0.5 if day % 7 > 4 else 1)), 1)}
        for day in range(14)
        for language, size in {"en": 5, "fr": 2.2, "de": 1.6}.items()
        for hour, length, busy in shifts
    ]
    workers = [
        {
            "rate": _whole(random, 15, 24),
            "skills": ["en"] + [language for language in ("fr", "de") if random.random() < 0.25],
            "workdays": [_WEEK[day] for day in _some(random, 7, _whole(random, 5, 7))],
            "tags": ["full" if index < 65 else "part"],
        }
        for index in range(120)
    ]
    limits = [
        _limit("full time", "worker, week", workers=["full"], min=30, max=40),
        _limit("part time", "worker, week", workers=["part"], min=8, max=22),
        _limit("six days running", "worker", "days_in_a_row", max=6),
    ]
    return _problem(workers, jobs, limits, min_rest=12)


@CALENDARS.shape
def visits(random: Generator) -> wfjax.Problem:
    """A week of timed home visits, at which each client should see few faces."""
    jobs, home_of = [], {}
    for client in range(90):
        home = complex(*random.random(2))
        for hour in ((7, 11, 16)[index] for index in _some(random, 3, _pick(random, 1, 2, 2))):
            start, length = hour + _whole(random, 0, 11) / 4, _pick(random, 0.5, 0.75, 1, 1.5)
            rules = {"tags": [f"C{client}"], "skills": ["nurse"] * (random.random() < 0.2), "drop_cost": 300}
            for day in (day for day in range(7) if random.random() < 0.9):
                jobs.append(_shift(f"C{client}-{hour}-{day}", day, start, length, **rules))
                home_of[jobs[-1]["id"]] = home
    workers = [
        {
            "hours": _pick(random, 20, 30, 38),
            "hire_cost": 150,
            "skills": ["nurse"] * (index % 3 == 0),
            "costs": {job: round(2 + 30 * way) for job, home in home_of.items() if (way := abs(base - home)) < 0.45},
        }
        for index, base in enumerate(complex(*place) for place in random.random((60, 2)))
    ]
    limits = [_limit("five days", "worker", "days", max=5), _limit("a day's work", "worker, day", max=7.5)]
    limits += [
        _limit(f"faces for C{client}", "", "workers", jobs=[f"C{client}"], max=3, price=25) for client in range(90)
    ]
    return _problem(workers, jobs, limits, min_rest=0.25)


@CALENDARS.shape
def exams(random: Generator) -> wfjax.Problem:
    """Three weeks of invigilation: even hours, on few days, and nobody for their own subject."""
    days = [7 * _whole(random, 0, 2) + _whole(random, 0, 4) for _ in range(260)]
    jobs = [
        _shift(f"E{index}", day, _pick(random, 9, 9.5, 13, 14, 17), _pick(random, 1.5, 2, 3))
        | {"crew": _pick(random, 1, 2, 2, 3, 6)}
        for index, day in enumerate(days)
    ]
    workers = [
        {
            "tags": ["chief"] * (index % 5 < 2),
            "away": [_dates(_whole(random, 0, 18), 2)],
            "costs": _prices(random, [job for place, job in enumerate(jobs) if place % 8 != index % 8], 1, 0, 5),
        }
        for index in range(80)
    ]
    limits = [
        _limit("a chief", "job", "assignments", workers=["chief"], min=1),
        _limit("two a day", "worker, day", "assignments", max=2),
        _limit("even hours", "worker", max_spread=3),
        _limit("days on campus", "worker", "days", max=5, price=6),
    ]
    return _problem(workers, jobs, limits, min_rest=0.5)


def _projects(random: Generator, people: int, weeks: int, roles: int, load: float) -> wfjax.Problem:
    holidays = range(max(weeks // 16, 1))
    workers = [
        {
            "rate": 5 * _whole(random, 8, 20),
            "skills": sorted({f"role{index % roles}", f"role{_whole(random, 0, roles - 1)}"}),
            "workdays": _WEEK[: _pick(random, 3, 4, 5, 5, 5, 5)],
            "away": [_dates(7 * _whole(random, 0, weeks - 1), _pick(random, 5, 5, 12)) for _ in holidays],
        }
        for index in range(people)
    ]
    jobs: list[Entry] = []
    while sum(job["hours"] for job in jobs) < load * people * weeks * 32:
        project, length, is_optional = f"P{len(jobs)}", _pick(random, 2, 4, 6, 8, 12), random.random() < 0.4
        begins = _whole(random, 1 - length, weeks - 1)
        first, length = max(begins, 0), min(begins + length, weeks) - max(begins, 0)
        for role in _some(random, roles, _whole(random, 2, 4)):
            hours = length * _pick(random, 8, 16, 20, 32, 40, 60)
            job = {"id": f"{project}-role{role}", "project": project, "hours": hours, "skills": [f"role{role}"]}
            price = {"drop_cost": hours * _whole(random, 75, 130)} if is_optional else {"shortage_rate": 250}
            jobs.append(job | price | _dates(7 * first, 7 * length - 2))
    limits = [
        _limit("a long day", "worker, day", max=9),
        _limit("overtime", "worker, week", max=40, price=35),
        _limit("focus", "worker, week", "assignments", max=3),
        _limit("small teams", "job", "assignments", max=3),
    ]
    rivals = ([f"W{index}" for index in _some(random, people, 2)] for _ in range(3))
    limits += [_limit(" apart from ".join(two), "job", "assignments", workers=two, max=1) for two in rivals]
    return _problem(workers, jobs, limits, min_hours=8)


@CALENDARS.shape
def quarter(random: Generator) -> wfjax.Problem:
    """A consultancy's next 13 weeks: holidays, part time, overtime, and projects that may be turned down."""
    return _projects(random, 45, 13, 6, 1.05)


@CALENDARS.shape
def portfolio(random: Generator) -> wfjax.Problem:
    """The same for 250 people and half a year."""
    return _projects(random, 250, 26, 20, 1.0)


@CALENDARS.shape
def teams(random: Generator) -> wfjax.Problem:
    """No dates. Each team has a budget of hours, and each task needs a lead and people from different teams."""
    crews = [_pick(random, 2, 2, 3, 4) for _ in range(200)]
    jobs = [
        {"id": f"J{index}", "crew": crew, "hours": crew * _whole(random, 3, 12)} for index, crew in enumerate(crews)
    ]
    workers = [
        {
            "hours": 40,
            "tags": [f"team{index % 10}"] + ["lead"] * (index // 10 % 3 == 0),
            "costs": _prices(random, jobs, 0.3, 10, 99),
        }
        for index in range(120)
    ]
    budget = sum(job["hours"] for job in jobs) * 1.03 // 10
    limits = [_limit("a lead", "job", "assignments", workers=["lead"], min=1)]
    for team in (f"team{index}" for index in range(10)):
        limits.append(_limit(f"the budget of {team}", "", workers=[team], max=budget))
        limits.append(_limit(f"one from {team}", "job", "assignments", workers=[team], max=1))
    return _problem(workers, jobs, limits)


@CALENDARS.shape
def panels(random: Generator) -> wfjax.Problem:
    """Three or four referees for a paper, from different places, with bids that may be negative."""
    jobs = [{"id": f"J{index}", "hours": 3, "crew": 3, "max_crew": 4} for index in range(400)]
    workers = [
        {
            "hours": 8,
            "tags": [f"place{index % 25}"] + ["senior"] * (index % 4 == 0),
            "costs": _prices(random, jobs, 0.12, -30, 99),
        }
        for index in range(220)
    ]
    limits = [
        _limit("a senior", "job", "assignments", workers=["senior"], min=1, price=200),
        _limit("even loads", "worker", "assignments", max_spread=2),
    ]
    places = (f"place{index}" for index in range(25))
    limits += [_limit(f"one from {place}", "job", "assignments", workers=[place], max=1) for place in places]
    return _problem(workers, jobs, limits, maximize=True)


@CALENDARS.shape
def triage(random: Generator) -> wfjax.Problem:
    """No dates, and half as much work again as there are hours. Overtime is dear, and so is work that is left."""
    jobs = [
        {"id": f"J{index}", "hours": hours, "crew": 1, "skills": [f"skill{index % 8}"]}
        | {"drop_cost": hours * _pick(random, 60, 80, 120, 200)}
        for index, hours in enumerate(random.integers(2, 25, 230).tolist())
    ]
    workers = [
        {
            "hours": 48,
            "rate": _whole(random, 30, 55),
            "skills": sorted({f"skill{index % 8}", f"skill{_whole(random, 0, 7)}"}),
        }
        for index in range(50)
    ]
    limits = [_limit("overtime", "worker", max=40, price=25), _limit("double time", "worker", max=44, price=25)]
    return _problem(workers, jobs, limits, max_jobs=5)
