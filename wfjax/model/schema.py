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
_MONEY = Range(limits.MAX_MONEY)
_COUNT = Range(2**31 - 1, whole=True)
_CREW = _COUNT._replace(least=1)
_DURATION = Range(limits.MAX_HOURS, least=limits.HOURS_TOLERANCE, positive=True)

PROBLEM_NUMBERS = {"min_hours": HOURS, "max_jobs": _COUNT, "max_workers": _COUNT, "crew": _CREW}
JOB_NUMBERS = {"crew": _CREW}
WORKER_NUMBERS = {"hire_cost": _MONEY, "min_total_hours": HOURS, "max_jobs": _COUNT}
WORKER_MAPS = {"costs": _MONEY, "rates": _MONEY, "durations": _DURATION}  # each by job id
