"""The fields of a problem beside ids and hours, and the values that each may have.

Validation, JSON and the tables all follow these lists.
"""

from typing import NamedTuple

from wfjax.model import limits


class Range(NamedTuple):
    most: float
    least: float = 0
    whole: bool = False
    positive: bool = False


HOURS = Range(limits.MAX_HOURS)
MONEY = Range(limits.MAX_MONEY)
_COUNT = Range(2**31 - 1, whole=True)
_REST = Range(24 * limits.MAX_DAYS)
_DURATION = Range(limits.MAX_HOURS, least=limits.HOURS_TOLERANCE, positive=True)

PROBLEM_NUMBERS = {
    "min_hours": HOURS,
    "max_jobs": _COUNT,
    "max_workers": _COUNT,
    "crew": _COUNT._replace(least=1),
    "min_rest": _REST,
}
JOB_NUMBERS = {"crew": _COUNT, "max_crew": _COUNT, "shortage_rate": MONEY, "drop_cost": MONEY}
WORKER_NUMBERS = {"hire_cost": MONEY, "min_total_hours": HOURS, "max_jobs": _COUNT, "rate": MONEY, "min_rest": _REST}
WORKER_MAPS = {"costs": MONEY, "rates": MONEY, "durations": _DURATION}  # each by job id
LIMIT_NUMBERS = {"min": HOURS, "max": HOURS, "max_spread": HOURS, "price": MONEY}

CALENDAR_FIELDS = ("start", "end", "time_zone")
JOB_EXTRAS = (*JOB_NUMBERS, "skills", "tags", "start", "end", "project")
WORKER_EXTRAS = (*WORKER_NUMBERS, "skills", "tags", "away", "workdays")
LIMIT_FIELDS = ("name", "workers", "jobs", "each", "count", "min", "max", "max_spread", "when", "price")

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
RUN_COUNTS = ("days_in_a_row", "days_off_in_a_row")
DAY_COUNTS = ("days", "weekends", *RUN_COUNTS)  # these count shifts alone
COUNTS = ("hours", "assignments", "workers", *DAY_COUNTS)
