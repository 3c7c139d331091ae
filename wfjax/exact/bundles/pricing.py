"""The LP that covers each job once with bundles. It is far tighter than the LP over pairs, and often whole."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wfjax.exact.bundles.listing import Bundles
from wfjax.exact.highs import load
from wfjax.exact.program import Entries, Program
from wfjax.model.instance import Instance
from wfjax.model.numbers import Floats

_LOOSE_LIMIT = 2.0  # on a bundle's share. The rows hold it to 1, and so they get all of the prices.
_BLUR = 1e-13  # of a sum, after a few hundred roundings


class Priced(NamedTuple):
    """A plan of these bundles costs at least `base` and their regrets."""

    bundles: Bundles  # the least regretted first
    regret: Floats  # never negative
    base: float
    scale: float  # of the amounts that were added up for these

    def safe(self, bound: float) -> float:
        """Low enough to hold whatever the rounding."""
        return bound - _BLUR * (self.scale + abs(bound))


class Pricing(NamedTuple):
    priced: Priced | None = None
    is_infeasible: bool = False


def price_bundles(instance: Instance, bundles: Bundles, go_on: Callable[[], bool]) -> Pricing:
    highs = load(_bundle_program(instance, bundles))
    highs.ask(go_on)
    finding = highs.run(presolve="off")
    if finding.status != "optimal":
        return Pricing(is_infeasible=finding.status == "infeasible")
    prices = highs.prices()
    return Pricing(_with_prices(instance, bundles, -prices[: len(instance.demand)], float(prices[-1])))


def _bundle_program(instance: Instance, bundles: Bundles) -> Program:
    """An LP with a column for each bundle. The rows are the jobs, the workers and the head count."""
    jobs, workers, count = len(instance.demand), len(instance.hours), len(bundles.worker)
    holder, job = np.nonzero(bundles.jobs)
    seated = np.flatnonzero(~instance.committed[bundles.worker])
    row = np.concatenate([job, jobs + bundles.worker, np.full(len(seated), jobs + workers)])
    column = np.concatenate([holder, np.arange(count), seated])
    hands = (instance.demand > 0).astype(float)
    return Program(
        cost=bundles.cost,
        lower=np.zeros(count),
        upper=np.full(count, _LOOSE_LIMIT),
        whole=np.zeros(count, bool),
        entries=Entries(row, column, np.ones(len(row))),
        least=np.concatenate([hands, np.where(instance.floor > 0, 1, -np.inf), [-np.inf]]),
        limit=np.concatenate([hands, np.ones(workers), [instance.open_seats]]),
    )


def _with_prices(instance: Instance, bundles: Bundles, job_price: Floats, seat_price: float) -> Priced:
    """Any prices give a true bound, so it owes nothing to HiGHS's tolerances."""
    job_price = job_price * (instance.demand > 0)
    earned = np.where(bundles.jobs, job_price, 0).sum(1)
    net = bundles.cost - earned + seat_price * ~instance.committed[bundles.worker]
    best = np.where(instance.floor > 0, np.inf, 0)  # per worker; one without a floor may stay idle
    np.minimum.at(best, bundles.worker, net)
    regret = net - best[bundles.worker]

    terms = np.concatenate([job_price, best, [instance.offset, -seat_price * instance.open_seats]])
    rewards = -np.minimum(instance.pairs.cost, 0).sum()
    order = np.argsort(regret, kind="stable")
    return Priced(bundles.take(order), regret[order], float(terms.sum()), float(np.abs(terms).sum() + rewards))
