"""How searches share a server's cores."""

import threading
import time
from contextlib import ExitStack

import pytest
from support.problems import OPEN
from support.processes import until

import wfjax
from wfjax.api import run_solve
from wfjax.model.options import Options
from wfjax_server.turns import TurnControl, Turns


def searching(stack, turns):
    control = TurnControl(turns, 60)
    stack.enter_context(control.at_work())
    control.begin_search()
    return control


def test_a_lone_search_has_all_cores_and_several_share_them():
    turns = Turns(5)
    with ExitStack() as stack:
        first = searching(stack, turns)
        assert first.cores == 5
        with ExitStack() as inner:
            others = [searching(inner, turns) for _ in range(2)]
            assert [control.cores for control in (first, *others)] == [2, 2, 1]
        assert first.cores == 5


def test_more_searches_than_cores_get_equal_time_and_never_more_cores():
    turns, at_work, most, steps = Turns(2), set(), [0], [0] * 5

    def search(index):
        with ExitStack() as stack:
            control = searching(stack, turns)
            while sum(steps) < 1500:
                at_work.add(index)
                most[0] = max(most[0], len(at_work))
                time.sleep(0.002)
                steps[index] += 1
                at_work.remove(index)
                control.checkpoint()

    threads = [threading.Thread(target=search, args=(index,)) for index in range(5)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert most[0] == 2
    assert max(steps) < 2 * min(steps)


def test_only_a_problem_that_needs_a_search_waits_for_a_turn():
    turns, results = Turns(1), []

    def solve(problem):
        control = TurnControl(turns, 60)
        with control.at_work():
            results.append(list(run_solve(problem, Options(iterations=2), control, None))[-1])

    with ExitStack() as stack:
        searching(stack, turns)
        solve(wfjax.Problem.from_arrays([[(7 * w + 3 * j) % 31 for j in range(30)] for w in range(30)]))
        assert results[0].status == "optimal"
        (waiter := threading.Thread(target=solve, args=(OPEN,))).start()
        until(lambda: turns.waiting)
        assert len(results) == 1
    waiter.join()
    assert results[1].assignments == wfjax.solve(OPEN, iterations=2).assignments


def order_of_turns(**waiters):
    """Each is given by its seconds to the deadline, and any attributes."""
    turns, order = Turns(1), []

    def wait(name, seconds, attributes):
        control = TurnControl(turns, 60, time.monotonic() + seconds)
        vars(control).update(attributes)
        with control.at_work():
            control.begin_search()
            order.append(name)

    threads = [threading.Thread(target=wait, args=(name, *given)) for name, given in waiters.items()]
    with ExitStack() as stack:
        holder = searching(stack, turns)
        holder.note_plan()
        for count, thread in enumerate(threads, 1):
            thread.start()
            until(lambda count=count: len(turns.waiting) == count)
        assert until(lambda: turns.is_overdue(holder))
    for thread in threads:
        thread.join()
    return order


def test_first_plans_come_before_better_ones():
    order = order_of_turns(
        has_plan=(100, {"has_plan": True}),
        hopeless=(100, {"worked": 10}),
        late=(100, {"worked": 1, "waited": 1000}),
        slow=(400, {"worked": 1}),
        slow_and_due=(200, {"worked": 1}),
        quick=(500, {}),
    )
    assert order == ["quick", "slow_and_due", "slow", "late", "has_plan", "hopeless"]


def test_in_a_crowd_a_solve_with_a_plan_starts_no_work_beside_its_turns(monkeypatch):
    for name in "wfjax.exact.apart.ChildProcess", "wfjax.solver.sources.milps.milp_threads":
        monkeypatch.setattr(name, lambda *_: pytest.fail("it began other work"))
    turns = Turns(1)
    with ExitStack() as stack:
        controls = [TurnControl(turns, 60) for _ in range(3)]
        for control in controls:
            stack.enter_context(control.at_work())
        *_, result = run_solve(wfjax.generate(60, load=0.8), Options(time_limit=1), controls[0], None)
    assert result.found_by == "colony"


@pytest.mark.parametrize(
    ("searches", "has_plan", "ends_sooner"), [(3, True, True), (3, False, False), (2, True, False)]
)
def test_in_a_crowd_a_plan_is_handed_in_well_before_the_deadline(searches, has_plan, ends_sooner):
    turns, deadline = Turns(1), time.monotonic() + 1000
    with ExitStack() as stack:
        controls = [TurnControl(turns, 60, deadline) for _ in range(searches)]
        for control in controls:
            stack.enter_context(control.at_work())
        if has_plan:
            *_, result = run_solve(OPEN, Options(iterations=1), controls[0], None)
            assert result.assignments
        ends = [controls[0].seconds_left(None) + time.monotonic() for _ in range(5)]
    assert (deadline - min(ends) > 0.4) == ends_sooner
