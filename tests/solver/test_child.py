"""HiGHS in a child process."""

import time
from contextlib import closing

import numpy as np
import psutil
from support.problems import TWENTY

import wfjax
from wfjax.exact.apart import Child
from wfjax.exact.highs import Order
from wfjax.exact.program import Formulation, Shortfall
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance


def highs_children():
    return [child for child in psutil.Process().children() if "wfjax.exact.apart" in child.cmdline()]


def test_a_child_takes_up_a_plan_that_it_is_told_of_while_at_work():
    instance = make_instance(as_problem(TWENTY))
    formulation = Formulation(instance, lenient=True)
    program = formulation.program(Shortfall())
    told = formulation.columns(instance.stints(wfjax.solve(TWENTY, iterations=20).assignments))
    news = [told]
    # With no node and no heuristic, HiGHS would not find that plan by itself.
    settings = {"mip_max_nodes": 1, "mip_heuristic_effort": 0.0, "presolve": "off"}
    with closing(Child().optimise(Order(program, None, settings, lambda: news.pop() if news else None))) as findings:
        heard = [finding or time.sleep(0.01) for finding in findings]
    plans = [finding.columns for finding in heard if finding and finding.columns is not None]
    assert any(np.allclose(plan, told) for plan in plans)
    assert not highs_children()


def test_a_child_that_was_started_ahead_ends_with_its_solve():
    has_seen_one = False
    with closing(wfjax.solve_stream(TWENTY, time_limit=60, threads=2)) as events:
        for _ in events:
            if has_seen_one := bool(highs_children()):
                break
    assert has_seen_one
    assert not highs_children()
