"""The rules of dates, optional work and limits as a plain MILP, which shares no code with wfjax."""

import itertools
import math
from collections import Counter
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import dok_array

BIG = 400
DAY = timedelta(days=1)
WEEK = "mon", "tue", "wed", "thu", "fri", "sat", "sun"


def add(*sums):
    """Each sum maps columns to factors."""
    total = Counter()
    for one in sums:
        total.update(one)
    return total


def times(factor, one):
    return {column: factor * value for column, value in one.items()}


class Dates:
    def __init__(self, data):
        self.data, self.zone = data, ZoneInfo(data["time_zone"]) if "time_zone" in data else UTC
        self.days = self.between(data["start"], data["end"]) if "start" in data else []

    def between(self, first, last):
        first, last = date.fromisoformat(first), date.fromisoformat(last)
        return [first + day * DAY for day in range((last - first).days + 1)]

    def span(self, entry):
        start, end = (datetime.fromisoformat(entry[key]) for key in ("start", "end"))
        end += DAY * ("T" not in entry["end"])
        return tuple((when if when.tzinfo else when.replace(tzinfo=self.zone)).timestamp() for when in (start, end))

    def is_away(self, worker, span):
        return any(start < span[1] and span[0] < end for start, end in map(self.span, worker.get("away", ())))

    def is_away_on(self, worker, day):
        return self.is_away(worker, [datetime.combine(one, time(), self.zone).timestamp() for one in (day, day + DAY)])

    def of_job(self, job):
        if is_shift(job):
            return [datetime.fromtimestamp(self.span(job)[0], self.zone).date()]
        return self.between(job["start"], job["end"]) if "start" in job else self.days

    def worked(self, worker, job):
        if not self.days:
            return [None]
        days = [
            day
            for day in self.of_job(job)
            if WEEK[day.weekday()] in worker.get("workdays", WEEK[: 7 if is_shift(job) else 5])
        ]
        if is_shift(job):
            return [] if self.is_away(worker, self.span(job)) else days
        return [day for day in days if not self.is_away_on(worker, day)]

    def periods(self, word):
        if word is None:
            return [None]
        if word == "3 days":
            return [self.days[first : first + 3] for first in range(len(self.days) - 2)]
        around = [self.days[0] + day * DAY for day in range(-31, len(self.days) + 31)]
        key = {"day": date.toordinal, "week": lambda day: day.isocalendar()[1], "month": lambda day: day.month}[word]
        periods = [list(days) for _, days in itertools.groupby(around, key)]
        return [days for days in periods if set(days) & set(self.days)]


def is_shift(job):
    return "T" in job.get("start", "")


def is_named(entry, words):
    return words is None or bool(
        {entry["id"], entry.get("project"), *entry.get("tags", ()), *entry.get("skills", ())} & set(words)
    )


class Oracle:
    """With `partial`, a job may be left short; a `min` for each job then does not hold for it."""

    def __init__(self, data, *, partial=False):
        self.data, self.dates, self.sign = data, Dates(data), -1 if data.get("maximize") else 1
        self.upper, self.is_whole, self.rows, self.cost, self.uncovered = [], [], [], Counter(), Counter()
        self.on, self.hours, self.begun, self.is_short = {}, {}, {}, {}
        self.one = self.column()
        self.row(self.one, 1)
        is_strict = (
            data.get("maximize") or data.get("limits") or any(one.get("min_total_hours") for one in data["workers"])
        )
        for job in data["jobs"]:
            self.add_job(job, is_strict, partial)
        used = [self.add_worker(worker) for worker in data["workers"]]
        self.row(add(*used), high=data.get("max_workers", math.inf))
        for pin in data.get("pinned", ()):
            self.row(self.hours[pin["worker"], pin["job"]], pin["hours"], pin["hours"])
        for limit in data.get("limits", ()):
            (self.add_runs if limit.get("count", "").endswith("_in_a_row") else self.add_sums)(limit)

    def column(self, upper=1, *, is_whole=True):
        self.upper.append(upper)
        self.is_whole.append(is_whole)
        return {len(self.upper) - 1: 1}

    def row(self, terms, low=-math.inf, high=math.inf):
        self.rows.append((terms, low, high))

    def pay(self, price, terms):
        self.cost.update(times(price, terms))

    def any_of(self, switches):
        flag = self.column()
        self.row(add(*switches, times(-1, flag)), 0)
        for switch in switches:
            self.row(add(flag, times(-1, switch)), 0)
        return flag

    def add_job(self, job, is_strict, partial):
        name, least = job["id"], self.data.get("min_hours", 0)
        crew = job.get("crew", 1 if is_shift(job) else None)
        whole = job["hours"] if "hours" in job else -np.subtract(*self.dates.span(job)) / 3600 * (crew or 1)
        covers = []
        for worker in self.data["workers"]:
            is_priced = "rate" in worker or any(
                name in worker.get(kind, ()) for kind in ("costs", "rates", "durations")
            )
            if not (
                is_priced
                and set(job.get("skills", ())) <= set(worker.get("skills", ()))
                and self.dates.worked(worker, job)
            ):
                continue
            duration, on = worker.get("durations", {}).get(name, whole) / (crew or 1), self.column()
            if crew is not None or duration <= least:
                hours, cover = times(max(duration, least), on), times(whole / (crew or 1), on)
            else:
                hours = self.column(duration, is_whole=False)
                self.row(add(hours, times(-duration, on)), high=0)
                self.row(add(hours, times(-least, on)), 0)
                cover = times(whole / duration, hours)
            self.on[worker["id"], name], self.hours[worker["id"], name] = on, hours
            self.pay(self.sign * worker.get("costs", {}).get(name, 0), on)
            self.pay(self.sign * worker.get("rates", {}).get(name, worker.get("rate", 0)), hours)
            covers.append(cover)
        need, begun = whole * (crew != 0), self.one
        if "drop_cost" in job:
            begun = self.begun.setdefault(job.get("project", name), self.column())
            self.begun[name] = begun
            self.pay(job["drop_cost"], add(self.one, times(-1, begun)))
        short = self.column(need if "shortage_rate" in job or partial else 0, is_whole=False)
        self.row(add(*covers, short, times(-need, begun)), 0)
        if "shortage_rate" in job:
            self.pay(job["shortage_rate"], short)
        elif partial:
            self.uncovered.update(short)
            self.is_short[name] = self.column()
            self.row(add(*covers, times(BIG, self.is_short[name])), high=BIG + need - 1e-3)
        if crew is not None or is_strict:
            self.row(add(*covers), high=whole if crew is None else whole / (crew or 1) * job.get("max_crew", crew))
        if job is self.data["jobs"][-1]:
            self.tie_projects()

    def tie_projects(self):
        for begun in {next(iter(flag)): flag for flag in self.begun.values()}.values():
            switches = [on for (_, job), on in self.on.items() if self.begun.get(job) is begun]
            self.row(add(self.any_of(switches), times(-1, begun)), 0, 0)

    def add_worker(self, worker):
        name, jobs = worker["id"], [job for job in self.data["jobs"] if (worker["id"], job["id"]) in self.on]
        switches = [self.on[name, job["id"]] for job in jobs]
        self.row(
            add(*(self.hours[name, job["id"]] for job in jobs)),
            worker.get("min_total_hours", 0),
            worker.get("hours", math.inf),
        )
        self.row(add(*switches), high=worker.get("max_jobs", self.data.get("max_jobs", math.inf)))
        rest = 3600 * worker.get("min_rest", self.data.get("min_rest", 0))
        for one, other in itertools.combinations(filter(is_shift, jobs), 2):
            (start, end), (other_start, other_end) = self.dates.span(one), self.dates.span(other)
            if start < other_end + rest and other_start < end + rest:
                self.row(add(self.on[name, one["id"]], self.on[name, other["id"]]), high=1)
        self.pay(worker.get("hire_cost", 0), used := self.any_of(switches))
        return used

    def at_most(self, terms, most, price):
        excess = self.column(0 if price is None else 10 * BIG, is_whole=False)
        self.pay(price or 0, excess)
        self.row(add(terms, times(-1, excess)), high=most)

    def chosen(self, limit, side, key=None):
        return [entry for entry in self.data[side] if is_named(entry, limit.get(key or side))]

    def add_runs(self, limit):
        """Each possible run has a switch, which is on if that run is there."""
        jobs, days = list(filter(is_shift, self.chosen(limit, "jobs"))), self.dates.days
        for worker in self.chosen(limit, "workers"):
            own = [job for job in jobs if (worker["id"], job["id"]) in self.on]
            on = [
                self.any_of([self.on[worker["id"], job["id"]] for job in own if self.dates.of_job(job) == [day]])
                for day in days
            ]
            off = [add(self.one, times(-1, day)) for day in on]
            inside, outside = (on, off) if limit["count"] == "days_in_a_row" else (off, on)
            for first, after in itertools.combinations(range(len(days) + 1), 2):
                lacking = (limit.get("min", 0) - (after - first)) * (first > 0 and after < len(days))
                if (amount := max(lacking, after - first - limit.get("max", math.inf))) > 0:
                    pattern = inside[first:after] + outside[max(first - 1, 0) : first] + outside[after : after + 1]
                    self.at_most(add(*pattern), len(pattern) - 1, limit.get("price") and limit["price"] * amount)

    def add_sums(self, limit):
        each, price, days = limit.get("each", ()), limit.get("price"), self.dates.days
        workers, jobs = self.chosen(limit, "workers"), self.chosen(limit, "jobs")
        periods = self.dates.periods(next((word for word in each if word not in ("worker", "job")), None))
        top, bottom = self.column(BIG, is_whole=False), self.column(BIG, is_whole=False)
        groups = (
            [[one] for one in entries] if word in each else [entries]
            for word, entries in (("worker", workers), ("job", jobs))
        )
        for some_workers, some_jobs, period in itertools.product(*groups, periods):
            job = some_jobs[0] if "job" in each else {"id": None}
            if period and job["id"] and not set(period) & set(self.dates.of_job(job)):
                continue
            value = self.value(limit.get("count", "hours"), some_workers, some_jobs, period)
            if "max" in limit:
                self.at_most(value, limit["max"], price)
            is_away = "worker" in each and any(self.dates.is_away_on(some_workers[0], day) for day in period or ())
            if is_away or not set(period or ()) <= set(days):
                continue
            dropped = add(self.one, times(-1, self.begun.get(job["id"], self.one)))
            self.row(add(value, times(-1, top)), high=0)
            self.row(add(value, times(BIG, dropped), times(-1, bottom)), 0)
            excuses = [dropped, self.is_short.get(job["id"], {})]
            if "when" in limit:
                called = self.value("assignments", self.chosen(limit, "workers", "when"), some_jobs, period)
                excuses.append(add(self.one, times(-1, self.any_of([{column: 1} for column in called]))))
            self.at_most(times(-1, add(value, times(BIG, add(*excuses)))), -limit.get("min", 0), price)
        if "max_spread" in limit:
            self.at_most(add(top, times(-1, bottom)), limit["max_spread"], price)

    def value(self, count, workers, jobs, period):
        hours, things = [], {}
        for worker, job in itertools.product(workers, jobs):
            pair, days = (worker["id"], job["id"]), self.dates.worked(worker, job)
            inside = [day for day in days if period is None or day in period]
            if pair not in self.on or not inside:
                continue
            hours.append(times(len(inside) / len(days), self.hours[pair]))
            if count in ("assignments", "workers"):
                things.setdefault(pair if count == "assignments" else pair[0], []).append(self.on[pair])
            elif is_shift(job) and (count == "days" or days[0].weekday() > 4):
                things.setdefault((pair[0], days[0] if count == "days" else days[0].isocalendar()[1]), []).append(
                    self.on[pair]
                )
        return add(*hours) if count == "hours" else add(*map(self.any_of, things.values()))

    def lowest(self, goal, more_rows=()):
        """None if there is no solution."""
        rows = [*self.rows, *more_rows]
        matrix, cost = dok_array((len(rows), len(self.upper))), np.zeros(len(self.upper))
        for index, (terms, *_) in enumerate(rows):
            for column, factor in terms.items():
                matrix[index, column] = factor
        cost[list(goal)] = list(goal.values())
        constraint = LinearConstraint(matrix.tocsr(), *list(zip(*rows, strict=True))[1:])
        options = {"mip_rel_gap": 0, "presolve": False}
        found = milp(
            cost, constraints=constraint, integrality=self.is_whole, bounds=Bounds(0, self.upper), options=options
        )
        return found.fun if found.success else None

    def optimum(self, start=(), change_cost=0):
        """With the charge for the pairs of `start` that are given up."""
        changes = [add(self.one, times(-1, self.on[pair])) for pair in start if pair in self.on]
        best = self.lowest(add(self.cost, times(change_cost, add(*changes))))
        return None if best is None else self.sign * best

    def cost_of(self, assignments):
        """None for a plan that breaks a rule."""
        plan = {(row.worker, row.job): row.hours for row in assignments}
        if not plan.keys() <= self.on.keys():
            return None
        held = [(on, pair in plan, pair in plan) for pair, on in self.on.items()]
        held += [(self.hours[pair], hours, hours) for pair, hours in plan.items()]
        cost = self.lowest(self.cost, held)
        return None if cost is None else self.sign * cost
