"""HiGHS in a child process, on a thread, and inside somebody else's program."""

import signal
import sys
import threading
import time
from contextlib import closing
from pathlib import Path

import psutil
import pytest
from support.problems import TWENTY
from support.processes import until

import wfjax
from wfjax.exact import apart
from wfjax.exact.apart import Child, optimise_on_thread
from wfjax.exact.highs import Order, load
from wfjax.exact.program import Formulation, Shortfall
from wfjax.model.problem import as_problem
from wfjax.model.reduction import make_instance

LP = Formulation(make_instance(as_problem(TWENTY)), relaxed=True).program(Shortfall())
LONG_MILP = Formulation(make_instance(wfjax.generate(40, seed=1))).program(Shortfall())


@pytest.fixture(autouse=True)
def fresh_trust_in_children(monkeypatch):
    monkeypatch.setattr(apart, "_children_fail", threading.Event())


def highs_children():
    children = [child.as_dict(["pid", "cmdline"]) for child in psutil.Process().children()]
    return [psutil.Process(one["pid"]) for one in children if "wfjax.exact.child_main" in (one["cmdline"] or ())]


def last_of(findings):
    with closing(findings):
        *_, last = filter(None, [finding or time.sleep(0.01) for finding in findings])
    return last


def assert_solves_the_lp(child):
    last = last_of(child.optimise(Order(LP, None, {})))
    assert (last.status, last.bound) == ("optimal", load(LP).run().bound)
    assert not highs_children()


def test_a_child_finds_what_highs_finds_here_whatever_is_on_the_path(monkeypatch, tmp_path, caplog):
    (tmp_path / "sitecustomize.py").write_text("print('hello', end='', flush=True)")
    monkeypatch.setattr(sys, "path", [str(tmp_path), Path("plugins"), None, *sys.path])
    child = Child()
    assert until(highs_children)
    assert_solves_the_lp(child)
    assert not caplog.text


@pytest.mark.parametrize(("name", "value"), [("frozen", True), ("executable", "/usr/bin/uwsgi"), ("executable", None)])
def test_a_program_that_is_not_python_is_never_started_again(monkeypatch, name, value):
    monkeypatch.setattr(sys, name, value, raising=False)
    monkeypatch.setattr("subprocess.Popen", lambda *_, **__: pytest.fail("a process was started"))
    assert_solves_the_lp(Child())


def test_a_child_that_cannot_start_is_reported_once_and_a_thread_does_its_work(monkeypatch, tmp_path, caplog):
    (tmp_path / "numpy.py").write_text("raise ImportError('no numbers today')")
    monkeypatch.syspath_prepend(tmp_path)
    assert_solves_the_lp(Child())
    assert_solves_the_lp(Child())
    assert caplog.text.count("status 1 and said ImportError: no numbers today") == 1


def test_a_child_that_dies_at_work_is_reported(caplog):
    findings = Child().optimise(Order(LONG_MILP, None, {}))
    until(lambda: next(findings))
    highs_children()[0].kill()
    assert all(finding is None or finding.status == "open" for finding in findings)
    assert "a proof may be missing: it ended with the status -9" in caplog.text


def test_a_child_that_was_started_ahead_ends_with_its_solve():
    has_seen_one = False
    with closing(wfjax.solve_stream(TWENTY, time_limit=60, threads=2)) as events:
        for _ in events:
            if has_seen_one := bool(highs_children()):
                break
    assert has_seen_one
    assert not highs_children()


def test_a_child_ends_while_nobody_reads_and_comes_back_with_the_reader(monkeypatch, caplog):
    monkeypatch.setattr(apart, "_PATIENCE", 0.5)
    with closing(Child().optimise(Order(LONG_MILP, None, {}))) as findings:
        until(lambda: next(findings))
        until(lambda: not highs_children())
        until(lambda: next(findings) and highs_children())
    assert not highs_children()
    assert not caplog.text


def test_a_thread_rests_while_nobody_reads(monkeypatch):
    def seconds_of_work():
        return sum(sum(one[1:]) for one in psutil.Process().threads() if one.id == worker.native_id)

    monkeypatch.setattr(apart, "_PATIENCE", 0.1)
    others = set(threading.enumerate())
    with closing(optimise_on_thread(Order(LONG_MILP, None, {}))) as findings:
        next(findings)
        (worker,) = (one for one in set(threading.enumerate()) - others if one.name == "wfjax-proof")
        until(lambda: (before := seconds_of_work(), time.sleep(0.5)) and seconds_of_work() < before + 0.02)
        assert worker.is_alive()
    worker.join()


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_what_is_raised_during_an_lp_reaches_the_caller(error):
    def go_on():
        if not asked:
            asked.append(True)
            signal.raise_signal(signal.SIGINT) if error is KeyboardInterrupt else 1 / 0
        return True

    asked, highs = [], load(LP)
    highs.ask(go_on)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(error):
            highs.run()
    finally:
        signal.signal(signal.SIGINT, before)
    assert highs.run().status == "optimal"


def test_an_option_that_highs_refuses_gives_a_warning():
    with pytest.warns(RuntimeWarning, match="refused the option no_such_option"):
        assert load(LP).run(no_such_option=1).status == "optimal"
