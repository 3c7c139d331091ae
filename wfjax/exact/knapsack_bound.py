"""A tighter bound than the LP's, from packing each worker's hours exactly.

The LP fills a worker's last hours with a part of a stint, and lets them pay a part of its one-off cost. Here each
worker takes the best stints that really fit.
"""

from typing import NamedTuple

import numpy as np

from wfjax.exact.knapsacks import Gains, Knapsacks
from wfjax.exact.relaxation import ROUNDING, Staff
from wfjax.exact.responses import Offer, Response, part_weights
from wfjax.model.instance import Instance
from wfjax.model.numbers import Floats


class Loads(NamedTuple):
    """The workers' best loads at some prices."""

    bound: float
    offer: Offer
    staff: Staff
    pair_extra: Floats  # per pair: no more than what using it adds to the bound; infinite if no load holds it

    @property
    def finite_extra(self) -> Floats:
        """For ranking pairs."""
        highest = float(self.pair_extra.max(initial=0, where=self.pair_extra < np.inf))
        return np.minimum(self.pair_extra, highest)


class ExactLoads:
    """For an instance with a `unit`. Limits on jobs per worker and loose floors are priced, and not packed."""

    counts_stints = True

    def __init__(self, instance: Instance) -> None:
        self._instance, pairs = instance, instance.pairs
        self.knapsacks = Knapsacks(instance)
        self._pay = pairs.cost + pairs.rate * instance.shortest
        self._cover = instance.cover(slice(None), instance.shortest)
        demand = instance.demand[pairs.job] * (1 - 1e-9)
        self._weight = np.where(self._cover >= demand, 1, part_weights(instance)[pairs.job])
        self._can_be_whole = (self.knapsacks.further > 0) & (instance.longest >= demand)

    def respond(self, offer: Offer) -> Response:
        stints, gain = self.knapsacks.pack(self.gains(offer))
        return Response(offer.staff(self._instance, gain), stints, np.ones(len(stints.pair)))

    def loads(self, offer: Offer) -> Loads:
        instance, gains, owner = self._instance, self.gains(offer), self._instance.pairs.worker
        best_gain = self.knapsacks.pack(gains).gain
        staff = offer.staff(instance, best_gain)
        regret = np.maximum(best_gain[owner] - self.knapsacks.gain_with_each_pair(gains), 0) + staff.hiring[owner]
        pair_extra = (1 - ROUNDING) * regret - ROUNDING * np.abs(best_gain[owner])
        return Loads(staff.bound + instance.offset, offer, staff, pair_extra)

    def gains(self, offer: Offer) -> Gains:
        instance, pairs, further = self._instance, self._instance.pairs, self.knapsacks.further
        reward, subsidy = offer.job[pairs.job], offer.floor[pairs.worker]
        gain = reward * self._cover - self._pay - offer.slot[pairs.worker] + subsidy * instance.shortest
        if instance.is_all_crews:
            return Gains(gain)
        margin, bonus = (reward - pairs.rate + subsidy) * instance.unit, offer.stint[pairs.job]
        whole = np.where(self._can_be_whole & (bonus > 0), gain + margin * further + bonus, -np.inf)
        is_worthwhile = ((margin > 0) | self.knapsacks.may_lose) & (further > 0)
        return Gains(gain + bonus * self._weight, margin * is_worthwhile, whole)
