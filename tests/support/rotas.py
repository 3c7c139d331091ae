"""Small rotas that are written out, for tests of messages and of the doors to the search."""

from datetime import datetime, timedelta

import wfjax
from wfjax.model.result import plan_fields

MONDAY = datetime(2027, 3, 8)


def shift(name, day, hour=8, length=8, **more):
    start = MONDAY + timedelta(days=day, hours=hour)
    times = {"start": start, "end": start + timedelta(hours=length)}
    return {"id": name, **{key: when.isoformat(timespec="minutes") for key, when in times.items()}, **more}


def away(day):
    return [dict.fromkeys(("start", "end"), (MONDAY + timedelta(days=day)).date().isoformat())]


def shop(*limits, days=3, crew=2, **changes):
    """Four people and a shift a day. `changes` has further fields for a worker, by their id."""
    people = {"ann": (10, ["key"]), "bob": (11, ["key"]), "cat": (12, ["key"]), "dan": (20, [])}
    return {
        "workers": [
            {"id": name, "rate": rate, "tags": tags} | changes.get(name, {}) for name, (rate, tags) in people.items()
        ],
        "jobs": [shift(f"day{day}", day, crew=crew) for day in range(days)],
        "limits": list(limits),
    }


def _shifts(name, days, hour, **more):
    times = [(f"2027-03-{day:02}T{hour:02}:00", f"2027-03-{day:02}T{hour + 8:02}:00") for day in days]
    return [
        {"id": f"{name} {day}", "start": start, "end": end, **more}
        for day, (start, end) in zip(days, times, strict=True)
    ]


MONTH = wfjax.Problem(
    name="</title><script>alert(1)</script>",
    end="2027-03-31",
    workers=[
        {"id": "=ana", "rate": 1, "tags": ["<i>senior"]},
        {"id": "<b>", "rate": 2, "away": [{"start": "2027-03-03", "end": "2027-03-03"}]},
    ],
    jobs=[*_shifts("early", (1, 2, 3), 6), *_shifts("late", (1, 2), 14, shortage_rate=5, tags=["evening"])],
    limits=[
        {"name": "one a day", "each": ["worker", "day"], "count": "assignments", "max": 1},
        {"name": "overtime", "each": ["worker", "week"], "max": 20, "price": 2},
    ],
)
NIGHTS = wfjax.Problem(
    time_zone="Europe/Berlin",
    workers=[{"id": "../a", "rate": 1}, {"id": "b", "rate": 2}],
    jobs=[
        {"id": "night; END:VEVENT, 1", "start": "2027-03-27T22:00", "end": "2027-03-28T06:00"},
        {"id": "day", "start": "2027-03-29T00:00:00+02:00", "end": "2027-03-30T00:00"},
        {"id": "audit", "start": "2027-03-29", "end": "2027-03-30", "hours": 4},
    ],
)


def roster_result():
    """Of `MONTH`, with overtime and an empty place."""
    plan = (*(wfjax.Assignment("=ana", f"early {day}", 8) for day in (1, 2, 3)), wfjax.Assignment("<b>", "late 1", 8))
    return wfjax.Result(status="feasible", message="Found.", **plan_fields(MONTH, plan, wfjax.check(MONTH, plan)))
