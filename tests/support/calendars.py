"""Small random problems that draw on every field of the calendar, of optional work and of the limits."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

import wfjax

# The first two have a change of the clocks on their fourth day, and the third has the end of a month.
FIRST_DAYS = datetime(2027, 3, 25), datetime(2027, 10, 28), datetime(2027, 4, 27), datetime(2027, 1, 4)
WEEK = "mon", "tue", "wed", "thu", "fri", "sat", "sun"
ZONE = "Europe/Berlin"


def calendar_problem(seed, workers=4, jobs=7, *, kind=None):
    """Problem JSON. `kind` is shifts, roster, dated, mixed or undated, and else the seed decides."""
    draw = Draw(np.random.default_rng([seed, 21]), kind or ("shifts", "mixed", "roster", "dated", "undated")[seed % 5])
    data = draw.settings(workers)
    data["jobs"] = [draw.job(f"j{index}", data) for index in range(jobs)]
    draw.make_optional(data["jobs"])
    data["workers"] = [draw.worker(f"w{index}", data) for index in range(workers)]
    data["limits"] = [draw.limit(data) for _ in range(draw.random.integers(0, 4))]
    if draw.kind == "roster":
        data["limits"].append({"each": ["worker", "day"], "count": "assignments", "max": 1})
    return draw.with_pin(data) if draw.chance(0.25) else data


def has_crew(job):
    return "crew" in job or "T" in job.get("start", "")


class Draw:
    def __init__(self, random, kind):
        self.random, self.kind = random, kind
        self.first, self.days = FIRST_DAYS[random.integers(4)], int(random.integers(5, 13))

    def chance(self, share):
        return self.random.random() < share

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def whole(self, least, most):
        return int(self.random.integers(least, most + 1))

    def maybe(self, share, **fields):
        return fields if self.chance(share) else {}

    def date(self, day):
        return (self.first + timedelta(days=day)).date().isoformat()

    def time(self, day, hour, data):
        when = self.first + timedelta(days=day, hours=hour + (2 if 2 <= hour % 24 < 3 else 0))
        if "time_zone" in data and self.chance(0.2):
            when = when.replace(tzinfo=ZoneInfo(ZONE)).astimezone(UTC)
        return when.isoformat(timespec="minutes")

    def settings(self, workers):
        data = self.maybe(0.2, maximize=True) | self.maybe(0.5, min_hours=self.pick(1, 2, 2.5))
        data |= self.maybe(0.15, max_jobs=self.whole(2, 4)) | self.maybe(0.15, max_workers=workers - 1)
        if self.kind != "undated":
            data |= {"start": self.date(0), "end": self.date(self.days - 1)}
            data |= self.maybe(0.6, time_zone=ZONE) | self.maybe(0.5, min_rest=self.pick(0.5, 11, 30))
        return data

    def job(self, name, data):
        job, day = {"id": name, "tags": [self.pick("early", "late")]}, self.whole(0, self.days - 1)
        job |= self.maybe(0.25, skills=["nurse"])
        crew = self.pick(0, 1, 1, 1, 2)
        if self.kind in ("shifts", "roster") or (self.kind == "mixed" and self.chance(0.6)):
            day, hour = min(day, self.whole(2, self.days)), self.pick(0, 6, 9.5, 14, 22)
            job |= {"start": self.time(day, hour, data), "end": self.time(day, hour + self.pick(5, 7.5, 10), data)}
            job |= self.maybe(0.15, hours=self.whole(1, 9)) | self.maybe(0.6, crew=crew)
        else:
            job |= {"hours": self.whole(2, 16)} | self.maybe(0.4, crew=crew)
            if self.kind != "undated":
                job |= self.maybe(
                    0.8, start=self.date(day // 2), end=self.date(min(day // 2 + self.whole(2, 6), self.days - 1))
                )
        return job | (self.maybe(0.4, max_crew=job.get("crew", 1) + self.whole(0, 2)) if has_crew(job) else {})

    def make_optional(self, jobs):
        for job in jobs[2:]:
            job |= self.pick({}, {}, {"shortage_rate": self.whole(0, 12)}, {"drop_cost": self.whole(0, 70)})
        for job in jobs[:2] if self.chance(0.4) else ():
            job |= {"project": "launch", "drop_cost": self.whole(5, 60)}

    def worker(self, name, data):
        worker = {"id": name, "tags": ["senior" if name in ("w0", "w2") else "junior"]} | self.maybe(
            0.8, rate=self.whole(0, 5)
        )
        worker |= self.maybe(0.75, skills=["nurse"]) | self.maybe(
            1 if self.kind == "undated" else 0.4, hours=self.whole(12, 40)
        )
        worker |= self.maybe(0.25, hire_cost=self.whole(1, 40)) | self.maybe(0.08, min_total_hours=self.whole(1, 8))
        worker["costs"] = {
            job["id"]: self.whole(-8 if has_crew(job) else 0, 20)
            for job in data["jobs"]
            if self.chance(0.6) and (has_crew(job) or not data.get("maximize"))
        }
        worker["rates"] = {job["id"]: self.whole(0, 6) for job in data["jobs"] if self.chance(0.2)}
        worker |= self.maybe(0.1, durations={self.pick(*data["jobs"])["id"]: self.whole(2, 12)})
        if self.kind != "undated":
            day = self.whole(0, self.days - 1)
            whole_days = {"start": self.date(day), "end": self.date(day + self.whole(0, 1))}
            hours = {"start": self.time(day, 14, data), "end": self.time(day, self.pick(18, 24, 30), data)}
            worker |= self.maybe(0.4, away=[self.pick(whole_days, hours)]) | self.maybe(0.15, min_rest=self.pick(0, 16))
            worker |= self.maybe(0.2, workdays=[day for day in WEEK if day == "thu" or self.chance(0.75)])
        return worker

    def limit(self, data):
        jobs, has_shifts = data["jobs"], any("T" in job.get("start", "") for job in data["jobs"])
        by_days = ("days", "weekends", "days_in_a_row", "days_off_in_a_row") if has_shifts else ()
        count = self.pick("hours", "hours", "assignments", "workers", *by_days)
        limit = {"count": count} | self.maybe(0.6, price=self.pick(0.5, 3, 7, 25))
        limit |= self.maybe(0.3, workers=self.pick(["senior"], ["junior", "w0"], ["w1", "w2"]))
        limit |= self.maybe(0.3, jobs=[*jobs[0]["tags"], jobs[0].get("project", "j1")])
        if count.endswith("_in_a_row"):
            return (
                limit
                | {"each": ["worker"]}
                | self.pick({"min": self.whole(2, 3)}, {"max": self.whole(1, 5)}, {"min": 2, "max": 4})
            )
        period = [] if self.kind == "undated" else self.pick([], [], ["day"], ["week"], ["month"], ["3 days"])
        limit["each"] = self.pick([], ["worker"], ["worker"], ["job"], ["job"], ["worker", "job"]) + period
        size = self.pick(3, 7.5, 12) if count == "hours" else self.pick(1, 1, 2)
        ends = [{"max": size}, {"max": 2 * size}]
        if count not in ("assignments", "workers") or "min_hours" in data or all(map(has_crew, jobs)):
            ends += [{"min": size}, {"min": size, "max": 2 * size}]
            ends += [{"max_spread": self.pick(0, size)}] * 2 * bool(limit["each"])
            ends += [{"min": size, "when": ["junior"]}] * ("worker" not in limit["each"])
        return limit | self.pick(*ends)

    def with_pin(self, data):
        """Where that breaks no rule by itself."""
        job = self.pick(*data["jobs"])
        for hours in job.get("hours", 0) / (job.get("crew", 2) or 1), 5, 7.5, 10:
            pinned = data | {"pinned": [{"worker": "w1", "job": job["id"], "hours": hours}]}
            try:
                wfjax.Problem.from_dict(pinned)
            except wfjax.InputError:
                continue
            return pinned
        return data
