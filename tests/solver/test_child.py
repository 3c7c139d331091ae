"""HiGHS in a child process."""

import time
from contextlib import closing

import psutil
from support.problems import TWENTY

import wfjax
from wfjax.exact.apart import Child
from wfjax.exact.highs import Order, load
from wfjax.exact.program import Formulation, Shortfall
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance


def highs_children():
    return [child for child in psutil.Process().children() if "wfjax.exact.apart" in child.cmdline()]


def test_a_child_finds_what_highs_finds_here_and_is_then_gone():
    program = Formulation(make_instance(as_problem(TWENTY)), relaxed=True).program(Shortfall())
    with closing(Child().optimise(Order(program, None, {}))) as findings:
        heard = [finding or time.sleep(0.01) for finding in findings]
    *_, last = filter(None, heard)
    assert (last.status, last.bound) == ("optimal", load(program).run().bound)
    assert not highs_children()


def test_a_child_that_was_started_ahead_ends_with_its_solve():
    has_seen_one = False
    with closing(wfjax.solve_stream(TWENTY, time_limit=60, threads=2)) as events:
        for _ in events:
            if has_seen_one := bool(highs_children()):
                break
    assert has_seen_one
    assert not highs_children()
