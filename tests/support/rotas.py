"""Small rotas that are written out, for tests of messages and of the doors to the search."""

from datetime import datetime, timedelta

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
