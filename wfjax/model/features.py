"""The features that an instance can have, and the one gate that decides who may work on it.

Each source, bound and kind of ant lists the features that it knows. It is skipped for an instance with any other, so
a new rule is unknown everywhere until somebody adds it to a list.
"""

from typing import NamedTuple

Features = frozenset[str]

SPLIT_JOBS = "split jobs"  # some job has no crew, so its hours may be shared in any way
CREWS = "crews"
RATES = "rates"
MIN_HOURS = "min_hours"
JOB_LIMITS = "max_jobs"  # somebody is qualified for more jobs than they may take
HEAD_COUNT = "max_workers"  # it leaves out somebody who could work
HIRES = "hire costs"
FLOORS = "min_total_hours"
DURATIONS = "durations"  # a pair has a length of its own
SPEEDS = "speeds"  # a stint that can vary covers more or fewer hours than it takes
NO_OVERBOOKING = "no overbooking"
WORTH = "maximize"
REWARDS = "rewards"  # a pair has a negative cost, as one does that a change cost asks to keep
LOAD_ROWS = "load rows"  # rows that tie the workers' hours together, such as one peak load for all
ROWS = "rows"  # all its rules and costs are in a table of rows, and none of the above is shown but SPLIT_JOBS
OVERLAPS = "overlaps"  # beside the rows, a worker's shifts must not overlap
SPREADS = "spreads"  # some rows lie in a band

PAPER_MODEL = frozenset({SPLIT_JOBS, RATES, MIN_HOURS, JOB_LIMITS, HEAD_COUNT})
# These sets are closed. A new feature joins each gate on its own, once that gate's code has been read for it.
HOURS_MODEL = PAPER_MODEL | {CREWS, HIRES, FLOORS, DURATIONS, SPEEDS, NO_OVERBOOKING, WORTH, REWARDS}
TABLE_MODEL = frozenset({ROWS, SPLIT_JOBS, OVERLAPS, SPREADS})


class Gate(NamedTuple):
    """What some code `handles` in full, and what it `ignores` and stays true: a bound is then only weaker."""

    handles: Features
    ignores: Features = frozenset()
    needs: Features = frozenset()

    def admits(self, features: Features) -> bool:
        return self.needs <= features <= self.handles | self.ignores


# With its pairs chosen, timing a plan is a network flow. So some cheapest plan books whole units of hours.
FLOW = Gate(HOURS_MODEL - {SPEEDS})
TABLES = Gate(TABLE_MODEL, needs=frozenset({ROWS}))
