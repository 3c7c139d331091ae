"""When each pair keeps its worker busy. Shifts that overlap are kept apart by this, and not by rows.

A day of short tasks has hundreds of cliques for each worker, so those are only listed where HiGHS needs them.
"""

from typing import NamedTuple

import numpy as np

from wfjax.model.numbers import Flags, Indices, spread_out

_APART = 1 << 32  # seconds between two groups on one axis, which is more than a calendar and a rest


class Timeline(NamedTuple):
    """Per pair."""

    worker: Indices
    job: Indices
    first_day: Indices
    last_day: Indices
    start: Indices  # in seconds
    until: Indices  # the end of the shift and of the rest after it; the same as `start` for any other job

    @property
    def is_shift(self) -> Flags:
        return self.until > self.start

    def take(self, which: Indices | Flags) -> "Timeline":
        return Timeline._make(part[which] for part in self)

    def count_overlaps(self, pair: Indices) -> int:
        return int(np.count_nonzero(self.overlap_earlier(pair)))

    def overlap_earlier(self, pair: Indices) -> Flags:
        """For each of these pairs: whether it overlaps another of them that starts no later."""
        start, until = self._on_one_axis(pair, self.worker[pair])
        order, overlaps = np.argsort(start, kind="stable"), np.zeros(len(pair), bool)
        overlaps[order[1:]] = start[order[1:]] < np.maximum.accumulate(until[order])[:-1]
        return overlaps & (until > start)

    def overlap_any(self, pair: Indices, others: Indices) -> Flags:
        """For each of the first pairs: whether it overlaps one of the others."""
        others = others[self.is_shift[others]]
        start, until = self._on_one_axis(pair, self.worker[pair])
        their_start, their_until = self._on_one_axis(others, self.worker[others])
        order = np.argsort(their_start)
        latest = np.maximum.accumulate(np.append(-1, their_until[order]))
        return np.asarray((latest[np.searchsorted(their_start[order], until)] > start) & (until > start))

    def cliques(self, pair: Indices, group: Indices) -> tuple[Indices, Indices]:
        """The largest sets of shifts of one group that all overlap, as each member's clique and place in `pair`.

        A pair that is no shift is a set by itself. A group's pairs must be of one worker.
        """
        start, until = self._on_one_axis(pair, group)
        shifts, others = np.flatnonzero(until > start), np.flatnonzero(until == start)
        starts, ends = np.unique(start[shifts]), np.sort(until[shifts])
        # A set is largest at the last start before an end.
        moments = starts[np.diff(np.searchsorted(ends, starts, "right"), append=len(ends)) > 0]
        first = np.searchsorted(moments, start[shifts])
        member, clique = spread_out(first, np.searchsorted(moments, until[shifts]) - first)
        return np.append(clique, len(moments) + np.arange(len(others))), np.append(shifts[member], others)

    def _on_one_axis(self, pair: Indices, group: Indices) -> tuple[Indices, Indices]:
        return group * _APART + self.start[pair], group * _APART + self.until[pair]
