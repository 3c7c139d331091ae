"""A `Program` in HiGHS, with money scaled so that its tolerances cannot make a bound false."""

import math
import warnings
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

import numpy as np

from wfjax.exact.callbacks import Callbacks
from wfjax.exact.program import Program
from wfjax.model.numbers import Floats

Setting = bool | int | float | str

_SCALED_CEILING = 2.0**20  # HiGHS's tolerances are absolute, and it warns of costs past a million
_OBJECTIVE_TOLERANCE, _DUAL_TOLERANCE = 1e-5, 1e-7  # ten times HiGHS's default, and its default
_PIVOTS_BETWEEN_ASKS = 20
_NEARLY, _FAIR_SHARE = 0.99, 1 / 16
_FEASIBLE = 2  # HiGHS's kSolutionStatusFeasible
_SETTINGS: dict[str, Setting] = {"output_flag": False, "mip_rel_gap": 0.0}


class Finding(NamedTuple):
    status: str = "open"  # or optimal, or infeasible
    bound: float = -math.inf
    columns: Floats | None = None
    iterations: int = 0  # of the simplex method: a measure of work that no clock affects
    prices: Floats | None = None  # of an LP in the background, whose columns then come even if they miss some rows


Findings = Generator[Finding | None, None, None]


class Order(NamedTuple):
    """A MILP to be solved, here or in the background."""

    program: Program
    start: Floats | None
    settings: dict[str, Any]  # the arguments of `Highs.run`


class Highs:
    """Costs above `ceiling` are lowered to it, which keeps a bound true and the other costs visible beside them."""

    def __init__(self, program: Program, ceiling: float) -> None:
        import highspy  # only some solves need it

        self._highs: Any = highspy.Highs()
        self._callbacks = Callbacks()
        self.ceiling = max(ceiling, -program.cost.min(initial=0)) or 1.0
        self.money = 2.0 ** math.ceil(math.log2(self.ceiling / _SCALED_CEILING))
        self._doubt = self.money * (_OBJECTIVE_TOLERANCE + _DUAL_TOLERANCE * program.upper.max(initial=0))
        self._is_whole = bool(program.whole.any())
        self._set(_SETTINGS)
        self._lowest_prices = np.where(np.isfinite(program.least), -np.inf, 0)
        rows, nothing = len(program.limit), np.zeros(0, np.int32)
        self._highs.addRows(rows, program.least, program.limit, 0, nothing, nothing, np.zeros(0))
        self.add_columns(program, 0)
        if self._is_whole:
            columns = np.arange(len(program.cost), dtype=np.int32)
            self._highs.changeColsIntegrality(len(columns), columns, program.whole.astype(np.uint8))

    def add_columns(self, program: Program, first: int) -> None:
        """The columns from `first` on, of a program with the same rows."""
        row, column, value = program.entries
        order = np.flatnonzero(column >= first)
        order = order[np.argsort(column[order], kind="stable")]
        starts = np.searchsorted(column[order], np.arange(first, len(program.cost))).astype(np.int32)
        cost = np.minimum(program.cost[first:], self.ceiling) / self.money
        bounds = program.lower[first:], program.upper[first:]
        self._highs.addCols(len(cost), cost, *bounds, len(order), starts, row[order].astype(np.int32), value[order])

    def limit_columns(self, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)

    def start_from(self, columns: Floats) -> None:
        self._highs.setSolution(len(columns), np.arange(len(columns), dtype=np.int32), columns)

    def tell(self, listener: Callable[[Finding], None], go_on: Callable[[], bool]) -> None:
        """The listener hears of each better plan and bound during a MILP's `run`, which stops when `go_on` says no."""
        told = -math.inf

        def on_bound(event: Any) -> None:
            nonlocal told
            if (bound := self._safe(event.data_out.mip_dual_bound)) > told:
                told = bound
                listener(Finding(bound=bound))

        def on_plan(event: Any) -> None:
            listener(Finding(columns=np.array(event.data_out.mip_solution)))

        self._highs.cbMipInterrupt.subscribe(self._callbacks.asking(go_on, on_bound))
        self._highs.cbMipImprovingSolution.subscribe(self._callbacks.telling(on_plan))

    def ask(self, go_on: Callable[[], bool]) -> None:
        """An LP asks this now and then during `run`, and stops when the answer is no."""
        self._set({"simplex_callback_frequency": _PIVOTS_BETWEEN_ASKS})
        self._highs.cbSimplexInterrupt.subscribe(self._callbacks.asking(go_on))

    def run(self, step: float = 0, **settings: Setting) -> Finding:
        """A gain of less than `step` is not looked for. `settings` are HiGHS's own options.

        An LP goes on from where its last run ended.
        """
        gap = max(_NEARLY * step - self._doubt, 0) / self.money
        self._set({"mip_abs_gap": gap, **settings})
        self._callbacks.during(self._run_on_one_thread)
        status, info = self._highs.getModelStatus().name, self._highs.getInfo()
        iterations = max(info.simplex_iteration_count, 0)
        if status in ("kInfeasible", "kUnboundedOrInfeasible"):  # every column is bounded
            return Finding("infeasible", iterations=iterations)
        is_optimal, bound = status == "kOptimal", -math.inf
        if self._is_whole and "Error" not in status:
            # Where HiGHS has found that the objective moves in steps, it ends with its bound a step too low.
            bound = self._safe(max(info.mip_dual_bound, info.objective_function_value - gap if is_optimal else bound))
        elif is_optimal:
            bound = self._safe(info.objective_function_value)
        is_feasible = info.primal_solution_status == _FEASIBLE
        columns = np.array(self._highs.getSolution().col_value) if is_feasible else None
        return Finding("optimal" if is_optimal else "open", bound, columns, iterations)

    def prices(self) -> Floats:
        """What a unit more of each row's limit would save, in an LP. Only a row with a `least` can be negative."""
        duals = np.array(self._highs.getSolution().row_dual)
        if len(duals) != self._highs.getNumRow() or not np.isfinite(duals).all():  # HiGHS failed
            return np.zeros(self._highs.getNumRow())
        return np.asarray(np.maximum(-self.money * duals, self._lowest_prices))

    def proof_prices(self) -> Floats:
        """For an LP without a solution: prices on its rows at which no columns could pay."""
        _, has_ray, ray = self._highs.getDualRay()
        return -np.array(ray) if has_ray else np.zeros(self._highs.getNumRow())

    def with_prices(self, finding: Finding) -> Finding:
        if self._is_whole:
            return finding
        columns = np.array(self._highs.getSolution().col_value)
        is_usable = len(columns) == self._highs.getNumCol() and np.isfinite(columns).all()
        return finding._replace(prices=self.prices(), columns=columns if is_usable else None)

    def _run_on_one_thread(self) -> None:
        """Each calling thread has one scheduler, which keeps its first size. The host program may own it."""
        self._set({"threads": 1})
        if self._highs.run().name == "kError" and self._highs.getModelStatus().name == "kNotset":
            self._set({"threads": 0})
            self._highs.run()
        else:
            self._highs.resetGlobalScheduler(False)

    def _set(self, settings: dict[str, Setting]) -> None:
        for name, value in settings.items():
            if self._highs.setOptionValue(name, value).name == "kError":
                warnings.warn(f"HiGHS {self._highs.version()} refused the option {name}", RuntimeWarning, 1)

    def _safe(self, bound: float) -> float:
        return float(bound * self.money - self._doubt)


def _ceiling(program: Program, start: Floats | None) -> float:
    """No whole column of a solution that beats the start costs more than this, nor any fair share of another."""
    if start is None:
        return float(np.abs(program.cost).max(initial=0))
    rewards = float((np.minimum(program.cost, 0) * program.upper).sum())
    cheapest = float(program.cost[program.cost > 0].min(initial=math.inf))
    ceiling = 2 * (float((program.cost * start).sum()) - rewards) or min(cheapest, 1.0)
    return float(np.clip(program.cost[~program.whole].max(initial=0), ceiling, ceiling / _FAIR_SHARE))


def optimise_here(order: Order) -> Findings:
    """The counterpart of `optimise_apart`, for a program that takes no time."""
    yield load(order.program, order.start).run(**order.settings)


def run_order(order: Order, listener: Callable[[Finding], None], go_on: Callable[[], bool]) -> None:
    """The listener hears of each better plan and bound, and last of the outcome."""
    highs = load(order.program, order.start)
    highs.tell(listener, go_on)
    finding = highs.run(**order.settings)
    listener(highs.with_prices(finding) if order.settings.get("solver") == "pdlp" else finding)


def load(program: Program, start: Floats | None = None) -> Highs:
    highs = Highs(program, _ceiling(program, start))
    if start is not None:
        highs.start_from(start)
    return highs
