"""How to search. `Options` that exist are valid."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

from wfjax.model import limits
from wfjax.model.errors import quote, raise_faults
from wfjax.model.fields import choice_faults, key_faults, number_faults
from wfjax.model.plan import Plan, as_plan
from wfjax.model.record import Record, tidy

EXCHANGE = "aco-exchange"
# The share of its workers that a stuck ant dismisses, in each of the paper's algorithms.
PAPER_ALGORITHMS = {"aco": 0, "aco-quarter": 0.25, "aco-half": 0.5, "aco-restart": 1}
PAPER_ANTS, PAPER_ITERATIONS = 20, 100
PAPER_PHEROMONE = {"rho": 0.5, "tau0": 0.5, "a": 1, "b": 1}  # the paper's Table 2
_EXCHANGE_PHEROMONE = {"tau0": 0, "a": 1, "b": 1}  # each kind of its ants has its own rho
TUNABLE = ("iterations", "time_limit", "ants", "rho", "tau0", "a", "b", "dismiss", "sample")  # that a study can vary
ALGORITHMS = (EXCHANGE, *PAPER_ALGORITHMS)
DEVICES = ("auto", "cpu", "gpu")

_NUMBERS: dict[str, dict[str, Any]] = {
    "seed": {"most": limits.MAX_SEED, "whole": True},
    "runs": {"most": limits.MAX_RUNS, "least": 1, "whole": True},
    "iterations": {"most": limits.MAX_ITERATIONS, "least": 1, "whole": True},
    "time_limit": {"most": 1e8, "positive": True},
    "timeout": {"most": 1e8, "positive": True},
    "ants": {"most": limits.MAX_ANTS, "least": 1, "whole": True},
    "rho": {"most": 1},
    "tau0": {"most": 1e15, "positive": True},
    "a": {"most": 100},
    "b": {"most": 100},
    "dismiss": {"most": 1},
    "gap": {"most": 1},
    "change_cost": {"most": limits.MAX_MONEY},
    "extra_cost": {"most": 1e6},
}


class _SharedOptions(TypedDict, total=False):
    seed: int
    runs: int
    device: str
    balance: bool
    extra_cost: float | None


class SearchOptions(_SharedOptions, total=False):
    """Of a study. Several values of one make an algorithm for each."""

    iterations: int | Sequence[int] | None
    time_limit: float | Sequence[float] | None
    ants: int | Sequence[int] | None
    rho: float | Sequence[float] | None
    tau0: float | Sequence[float] | None
    a: float | Sequence[float] | None
    b: float | Sequence[float] | None
    dismiss: float | Sequence[float] | None
    sample: bool | Sequence[bool]


class SolveOptions(_SharedOptions, total=False):
    iterations: int | None
    time_limit: float | None
    ants: int | None
    rho: float | None
    tau0: float | None
    a: float | None
    b: float | None
    dismiss: float | None
    sample: bool
    algorithm: str
    exact: bool | None
    bound: bool
    gap: float | None
    prove: bool
    partial: bool
    start: Any
    change_cost: float | None


class TimedOptions(SolveOptions, total=False):
    """For a call that has no `timeout` of its own."""

    timeout: float | None


@dataclass(frozen=True, kw_only=True)
class Options(Record):
    """None leaves the choice to the algorithm."""

    algorithm: str = EXCHANGE
    seed: int = 0  # run k uses seed + k
    runs: int = 1
    iterations: int | None = None
    time_limit: float | None = None  # seconds for the whole solve
    ants: int | None = None
    rho: float | None = None  # the share of pheromone kept
    tau0: float | None = None
    a: float | None = None
    b: float | None = None
    sample: bool = False  # the paper's ants draw a node instead of taking the best
    bound: bool = False  # the paper's algorithms compute a lower bound too
    gap: float | None = None  # a share: 0.01 stops within 1% of the bound
    prove: bool = False
    partial: bool = False
    start: Plan | None = None
    change_cost: float | None = None
    device: str = "auto"
    exact: bool | None = None  # false leaves the colony of `aco-exchange` alone, as the paper's four always are
    timeout: float | None = None  # seconds of real time, with reading, imports and compiling
    balance: bool = False  # first the lowest peak load, then the cheapest plan with it
    extra_cost: float | None = None  # a share: 0.05 balances among plans at most 5% dearer than the best one
    dismiss: float | None = None  # the share of its workers that a stuck ant dismisses, in place of the algorithm's own

    @property
    def dismissed_share(self) -> float:
        return PAPER_ALGORITHMS[self.algorithm] if self.dismiss is None else self.dismiss

    def parameters(self) -> dict[str, Any]:
        """The colony's, with the defaults filled in. None where it depends on the problem, or does not apply."""
        defaults: dict[str, Any] = dict(_EXCHANGE_PHEROMONE)
        if self.algorithm != EXCHANGE:
            iterations = None if self.time_limit else PAPER_ITERATIONS
            defaults = {
                **PAPER_PHEROMONE,
                "ants": PAPER_ANTS,
                "iterations": iterations,
                "dismiss": self.dismissed_share,
            }
        return {name: defaults.get(name) if (value := getattr(self, name)) is None else value for name in TUNABLE}

    @property
    def balances(self) -> bool:
        return self.balance or self.extra_cost is not None

    @property
    def uses_exact_side(self) -> bool:
        return self.algorithm == EXCHANGE and self.exact is not False

    def __post_init__(self) -> None:
        raise_faults(self._faults())
        for name in _NUMBERS:
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, tidy(value))
        if self.start is not None:
            object.__setattr__(self, "start", as_plan(self.start, "start"))

    @classmethod
    def from_dict(cls, given: Mapping[str, Any]) -> "Options":
        raise_faults(key_faults("options", given, [field.name for field in dataclasses.fields(cls)]))
        return cls(**{name: value for name, value in given.items() if value is not None})

    def _faults(self) -> Iterator[str]:
        yield from choice_faults("algorithm", self.algorithm, ALGORITHMS)
        yield from choice_faults("device", self.device, DEVICES)
        for name, rule in _NUMBERS.items():
            if (value := getattr(self, name)) is not None or name in ("seed", "runs"):
                yield from number_faults(name, value, **rule)
        for name in "sample", "bound", "prove", "partial", "balance":
            if getattr(self, name) not in (True, False):
                yield f"{name}: must be true or false, not {quote(getattr(self, name))}"
        if self.exact is not None and not isinstance(self.exact, bool):
            yield f"exact: must be true or false, not {quote(self.exact)}"
        if self.change_cost is not None and self.start is None:
            yield "change_cost: needs a plan to change; give start too"
        if self.algorithm == EXCHANGE:
            if self.sample:
                yield f"sample: is for the paper's algorithms, as {EXCHANGE} always samples; leave it out"
            if self.dismiss is not None:
                yield f"dismiss: is for the paper's algorithms, not for {EXCHANGE}; choose one, such as aco"
        elif self.algorithm in ALGORITHMS:
            is_given = {
                "start": self.start is not None,
                "partial": self.partial,
                "balance": self.balance,
                "extra_cost": self.extra_cost is not None,
            }
            yield from self.refusals(name for name, given in is_given.items() if given)

    def refusals(self, names: Iterable[str]) -> Iterator[str]:
        """For options and rules that the paper's algorithms do not know."""
        for name in names if self.algorithm != EXCHANGE else ():
            yield f"{name}: {self.algorithm} cannot honour it; use the algorithm {EXCHANGE}"
