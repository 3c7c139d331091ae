"""How several squads work on one large plan: each on some of the workers, whose hours are put together afterwards.

An anneal of a large table takes all the time that there is, so a second squad with a plan of its own would add little.
Rows that span zones may be broken when the parts meet. The next iteration mends them like any other.
"""

from collections.abc import Sequence

import numpy as np

from wfjax.engine.anneals import Stage
from wfjax.engine.arrays import as_input
from wfjax.engine.rows.state import Ant, Board
from wfjax.engine.tuning import ROWS
from wfjax.model.numbers import Flags, Indices

_GOLDEN = 0.618034  # of the workers, by which the zones move on in each iteration; no two cuts then lie close


class Zones:
    """A zone is a stretch of the board's pairs, which may wrap round. It has all the pairs of its workers."""

    def __init__(self, board: Board) -> None:
        self._pairs = int(board.pairs)
        self._first_pairs = np.unique(np.asarray(board.worker)[: self._pairs], return_index=True)[1]
        self._row_pair = np.asarray(board.members)[np.asarray(board.rows.first_member)[:-1]]
        self._most = len(self._first_pairs) // ROWS.zone_workers if board.staffing is None else 1

    def count(self, squads: int, stage: Stage) -> int:
        """An anneal ends undivided, since only a whole plan can count."""
        return min(squads, self._most) if stage.after < ROWS.divided_until else 1

    def share_out(self, ants: Ant, count: int, iteration: int) -> list[Ant]:
        workers = len(self._first_pairs)
        cuts = (iteration * _GOLDEN + np.arange(count) / count) % 1
        first = self._first_pairs[(cuts * workers).astype(np.intp)]
        zones = np.stack([first, (np.roll(first, -1) - first) % self._pairs], 1)
        return [ants._replace(zone=as_input(np.full(ants.zone.shape, zone, np.int32))) for zone in zones]

    def joined(self, parts: Sequence[Ant]) -> Ant:
        hours, weight, idle = np.array(parts[0].hours), np.array(parts[0].weight), np.array(parts[0].idle)
        for part in parts[1:]:
            np.copyto(hours, part.hours, where=self._is_inside(part, np.arange(hours.shape[-1])))
            np.copyto(weight, part.weight, where=self._is_inside(part, self._row_pair))
            idle = np.where((idle < 0) | (np.asarray(part.idle) == 0), part.idle, idle)
        whole = np.zeros(parts[0].zone.shape, np.int32)
        return parts[0]._replace(
            hours=as_input(hours), weight=as_input(weight), idle=as_input(idle), zone=as_input(whole)
        )

    def _is_inside(self, ants: Ant, pair: Indices) -> Flags:
        first, size = np.asarray(ants.zone).reshape(-1, 2)[0]
        return np.asarray((pair - first) % self._pairs < size)
