"""Doing the work. The clients never come this way, since it leads to JAX."""

import importlib
import sys

from wfjax.api import run_solve, run_study
from wfjax.intercriteria.analyse import analyse
from wfjax.runtime.control import Control
from wfjax.runtime.threads import chosen_threads

__all__ = [
    "Control",
    "analyse",
    "chosen_threads",
    "compilations",
    "prepare_searches",
    "prepare_studies",
    "run_solve",
    "run_study",
]


def prepare_searches(device: str, max_programs: int) -> None:
    """Load JAX and the solver now, so that no search loads them during its turn."""
    from wfjax.runtime.loading import load_colonies
    from wfjax.runtime.programs import programs

    importlib.import_module("wfjax.solver.solve")
    programs.capacity = max_programs
    load_colonies(device).result()


def prepare_studies() -> None:
    """SciPy's tests take seconds to load, which must not fall in a turn."""
    importlib.import_module("wfjax.studies.loop")


def compilations() -> int:
    """Of this process. Before JAX has loaded, there are none."""
    programs = getattr(sys.modules.get("wfjax.runtime.programs"), "programs", None)
    return programs.compilations if programs else 0
