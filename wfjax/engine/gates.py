"""Which instances each kind of ant may work on. This module loads no JAX."""

from collections.abc import Iterator

from wfjax.model.features import HOURS_MODEL, PAPER_MODEL, RATES, SPEEDS, SPLIT_JOBS, TABLE_MODEL, Gate
from wfjax.model.instance import Instance
from wfjax.model.limits import MAX_ANT_SIDE, MAX_PAIRS
from wfjax.model.options import EXCHANGE, Options

PAPER_ANTS = Gate(PAPER_MODEL)
CHAIN_ANTS = Gate(frozenset({SPLIT_JOBS, RATES}))
SHARE_ANTS = Gate(HOURS_MODEL - {SPLIT_JOBS, SPEEDS})
EXCHANGE_ANTS = Gate(HOURS_MODEL | TABLE_MODEL)


def gate_of(options: Options) -> Gate:
    """Of the colony. In `aco-exchange` a table has its own ants, and those that trade take whatever else is left."""
    return EXCHANGE_ANTS if options.algorithm == EXCHANGE else PAPER_ANTS


def fits_ants(instance: Instance) -> bool:
    """Whether the number of a worker and that of a job each fit half a word."""
    return max(len(instance.hours), len(instance.demand)) <= MAX_ANT_SIDE


def size_refusals(instance: Instance, options: Options) -> Iterator[str]:
    """For a colony that would be alone with a problem that is too large for it."""
    fix = f"use the algorithm {EXCHANGE} with its exact side"
    if not options.uses_exact_side and not fits_ants(instance):
        yield f"the ants alone take at most {MAX_ANT_SIDE:,} workers and as many jobs; {fix}"
    elif options.algorithm != EXCHANGE and (cells := len(instance.hours) * len(instance.demand)) > MAX_PAIRS:
        yield f"workers x jobs: {cells:,} is past the limit of {MAX_PAIRS:,} for {options.algorithm}; {fix}"
