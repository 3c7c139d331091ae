"""The formulation that suits an instance, and the way back from its solutions to plans."""

from wfjax.exact import timing
from wfjax.exact.program import Formulation
from wfjax.exact.rows.program import TableFormulation
from wfjax.exact.rows.timing import retime_rows, settle_rows
from wfjax.model.features import HOURS_MODEL, TABLE_MODEL, Gate
from wfjax.model.instance import Instance, Stints
from wfjax.model.numbers import Floats, Indices
from wfjax.model.rows.instance import TableInstance

GATE = Gate(HOURS_MODEL | TABLE_MODEL)

AnyFormulation = Formulation | TableFormulation


def formulate(
    instance: Instance, chosen: Indices | None = None, *, relaxed: bool = False, lenient: bool = False
) -> AnyFormulation:
    """With `chosen`, the other pairs are left out. A `lenient` one has every plan that the checker accepts."""
    if isinstance(instance, TableInstance):
        return TableFormulation(instance, chosen, relaxed=relaxed, lenient=lenient)
    return Formulation(instance, chosen, relaxed=relaxed, lenient=lenient)


def settle(instance: Instance, formulation: AnyFormulation, columns: Floats) -> Stints | None:
    """The plan in a MILP's solution, without the noise that HiGHS's tolerances leave in its hours."""
    if isinstance(formulation, Formulation):
        return timing.settle(instance, formulation, columns)
    assert isinstance(instance, TableInstance)
    return settle_rows(instance, formulation, columns)


def retime(instance: Instance, stints: Stints, lacking: Floats) -> Stints | None:
    """The cheapest hours on the same pairs that leave the jobs `lacking` no more, by LP."""
    if isinstance(instance, TableInstance):
        return retime_rows(instance, stints, float(lacking.sum()))
    return timing.retime(instance, stints, lacking)
