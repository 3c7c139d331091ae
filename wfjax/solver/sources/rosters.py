"""Rosters from each worker's cheapest days at the prices, where nobody has two shifts in a day."""

from wfjax.model.features import SPLIT_JOBS, TABLE_MODEL, TABLES
from wfjax.runtime.threads import in_background
from wfjax.solver.cores import Cores
from wfjax.solver.rosters.dives import Dives, days_to_mend
from wfjax.solver.view import Source, Updates, View

_NAME = "column generation"
_GATE = TABLES._replace(handles=TABLE_MODEL - {SPLIT_JOBS})


def _suits(view: View) -> bool:
    """Without rows for patterns of days, which have negative terms, the plain LP is about as tight."""
    table = view.task.table_instance.table
    return view.options.uses_exact_side and bool(table.has_one_shift_a_day.all() and (table.terms.data < 0).any())


def beside_colony(cores: Cores) -> Source:
    def run(view: View) -> Updates:
        if not _suits(view) or view.known.obstacles:
            return
        while not cores.may_prove:
            yield None
        with cores.proving():
            if free_days := days_to_mend(view):
                with cores.without_milps():  # their quick repair is a poor one, and would draw the ants away
                    yield from in_background(lambda go_on: Dives(view, go_on).near_start(free_days))
            yield from in_background(lambda go_on: Dives(view, go_on).updates())

    return Source(_NAME, _GATE, run)


def _before_colony(view: View) -> Updates:
    if _suits(view) and not view.is_clocked and not view.is_brief and not view.known.obstacles:
        yield from Dives(view, view.allow(1).lasts).updates()


BEFORE_COLONY = Source(_NAME, _GATE, _before_colony)
