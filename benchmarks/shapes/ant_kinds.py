"""A small problem for each kind of ant, with the algorithm that has them."""

from collections.abc import Callable

import numpy as np

import wfjax
from shapes import calendars


def _transport(size: int = 8) -> wfjax.Problem:
    """Fixed charges and no hour to spare."""
    random = np.random.default_rng(0)
    needed = random.integers(10, 40, size)
    offered = random.multinomial(needed.sum(), np.full(size, 1 / size))
    costs, rates = random.integers(50, 200, (size, size)), random.integers(1, 9, (size, size))
    return wfjax.Problem.from_arrays(costs, rates=rates, worker_hours=offered, job_hours=needed)


KINDS: dict[str, Callable[[], tuple[wfjax.Problem, str]]] = {
    "trades": lambda: (wfjax.generate(20, seed=1), "aco-exchange"),
    "chains": lambda: (_transport(), "aco-exchange"),
    "shares": lambda: (wfjax.generate(40, seed=1, crew=1, load=0.8), "aco-exchange"),
    "rows": lambda: (calendars.ward(np.random.default_rng(1)), "aco-exchange"),
    "paper": lambda: (wfjax.generate(20, seed=1, load=0.8), "aco-half"),
}
