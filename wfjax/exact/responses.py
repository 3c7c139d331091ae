"""How the workers answer prices for the jobs. Each fills their own hours with the stints that pay most."""

from typing import NamedTuple, Protocol

import numpy as np

from wfjax.exact.relaxation import Staff, best_staff
from wfjax.model.instance import Instance, Part, Stints
from wfjax.model.numbers import Floats
from wfjax.model.ranking import group_order


class Offer(NamedTuple):
    """The prices that a climb moves."""

    job: Floats  # for an hour of each job
    stint: Floats  # per job: paid for a stint that does all of it, and by `part_weights` for any other
    slot: Floats  # per worker: charged for each job that they take
    floor: Floats  # per worker: paid for each hour that they work

    def of(self, part: Part[Instance]) -> "Offer":
        return Offer(self.job[part.job], self.stint[part.job], self.slot[part.worker], self.floor[part.worker])

    def idle_worth(self, instance: Instance) -> Floats:
        """Per worker: their priced cost if they are used, before any stint."""
        return instance.hire - self.slot * instance.slots + self.floor * instance.floor

    def staff(self, instance: Instance, gain: Floats) -> Staff:
        """`gain` is what each worker's stints earn."""
        scale = gain + self.slot * instance.slots + self.floor * instance.floor
        return best_staff(instance, self.job, self.idle_worth(instance) - gain, scale, self.stint)


class Response(NamedTuple):
    staff: Staff
    stints: Stints  # that each worker would take if they were used
    slots: Floats  # per stint: how much of a slot it takes


class Responder(Protocol):
    counts_stints: bool  # whether it heeds the offer's `stint`

    def respond(self, offer: Offer) -> Response: ...


def part_weights(instance: Instance) -> Floats:
    """Per job: what a stint counts for that does only a part of it. With 1 for a whole one, they add up to 1 or more.

    A job that is split takes at least two stints, and more if it is long. The weight is 0 where that says nothing.
    """
    longest = np.zeros(len(instance.demand))
    np.maximum.at(longest, instance.pairs.job, instance.cover(slice(None), instance.longest))
    fewest = np.ceil(np.divide(instance.demand, longest, out=np.zeros(len(longest)), where=longest > 0) - 1e-6)
    return np.where((fewest > 0) & ~instance.is_crewed, 1 / np.maximum(fewest, 2), 0)


class FractionalLoads:
    """A worker may take a part of a stint for that part of its cost.

    The bound nears that of an LP which ties each pair to its worker's hire, and would take far longer. It only
    steers a climb: `relax` gives the true one.
    """

    counts_stints = False

    def __init__(self, instance: Instance) -> None:
        self._instance, pairs = instance, instance.pairs
        self._pay = pairs.cost + pairs.rate * instance.longest
        self._cover = instance.cover(slice(None), instance.longest)

    def respond(self, offer: Offer) -> Response:
        return self._fill(offer)[0]

    def hour_prices(self, offer: Offer) -> Floats:
        """Per worker: the margin of the last stint that still fits their hours, less the price of their floor."""
        return self._fill(offer)[1] - offer.floor

    def _fill(self, offer: Offer) -> tuple[Response, Floats]:
        instance, pairs, workers = self._instance, self._instance.pairs, len(self._instance.hours)
        gain = offer.job[pairs.job] * self._cover - self._pay
        gain -= offer.slot[pairs.worker]
        if offer.floor.any():
            gain += offer.floor[pairs.worker] * instance.longest
        paying = np.flatnonzero(gain > 0)
        margin, worker = gain[paying] / instance.longest[paying], pairs.worker[paying]
        order = np.argsort(-margin.astype(np.float32))
        order = order[group_order(worker[order])]
        paying, margin, worker = paying[order], margin[order], worker[order]

        longest = instance.longest[paying]
        before = np.cumsum(longest) - longest
        before -= np.append(before, 0)[np.searchsorted(worker, np.arange(workers))][worker]
        room = instance.hours[worker] - before
        hours = np.clip(room, 0, longest)
        last_margin = np.bincount(worker, margin * ((room >= 0) & (room < longest)), workers).astype(float)
        staff = offer.staff(instance, np.bincount(worker, margin * hours, workers).astype(float))
        taken = np.flatnonzero(hours)
        return Response(staff, Stints(paying, hours).take(taken), hours[taken] / longest[taken]), last_margin
