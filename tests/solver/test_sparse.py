"""Time, memory and the limits follow the qualified pairs, and not workers times jobs."""

import tracemalloc

import numpy as np
import pytest
from support.oracle import assert_valid

import wfjax
from wfjax.engine import pair_tables
from wfjax.model.ranking import group_order, lowest


def large_firm(workers, jobs, each):
    random = np.random.default_rng(0)
    staff = [{"id": f"w{index}", "hours": 14 * jobs // workers, "costs": {}} for index in range(workers)]
    for job in range(jobs):
        for worker in (job * workers // jobs + random.choice(4 * each, each, replace=False)) % workers:
            staff[worker]["costs"][f"j{job}"] = int(random.integers(10, 200))
    work = [{"id": f"j{job}", "hours": int(hours)} for job, hours in enumerate(random.integers(2, 15, jobs))]
    return {"workers": staff, "jobs": work, "crew": 1}


@pytest.fixture(scope="module")
def past_any_grid():
    """Its table would have 80 million cells. Any first plan is within the gap."""
    return large_firm(8000, 10_000, 4) | {"crew": None}


def test_a_problem_past_any_grid_takes_little_memory(past_any_grid):
    tracemalloc.start()
    try:
        result = wfjax.solve(past_any_grid, gap=0.99)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert wfjax.check(past_any_grid, result).valid
    assert peak < 8000 * 10_000  # bytes


def test_a_server_and_tables_take_it_too(past_any_grid, client, tmp_path):
    wfjax.write_problem(past_any_grid, tmp_path / "firm.xlsx")
    problem = wfjax.read_problem(tmp_path / "firm.xlsx")
    assert wfjax.check(past_any_grid, client.solve(problem, gap=0.99)).valid


def test_large_tables_with_few_pairs_come_back_whole(tmp_path):
    problem = large_firm(1000, 1100, 10)
    for index, worker in enumerate(problem["workers"][::3]):
        worker["rates"] = {f"j{index}": 2.5}
        worker["durations"] = {f"j{index}": 3}
    for name in "firm.xlsx", "folder":
        wfjax.write_problem(problem, tmp_path / name)
        assert wfjax.read_problem(tmp_path / name, strict=True).workers == wfjax.Problem.from_dict(problem).workers
    assert (tmp_path / "folder" / "costs.csv").read_text(encoding="utf-8-sig").startswith("worker,job,cost")


def test_one_csv_file_refuses_it_and_says_what_to_write(past_any_grid, tmp_path):
    with pytest.raises(wfjax.InputError, match="write a folder"):
        wfjax.write_problem(past_any_grid, tmp_path / "firm.csv")


def test_the_paper_colony_refuses_it_by_name(past_any_grid):
    with pytest.raises(wfjax.InputError, match=r"workers x jobs: 80,000,000 is past .* for aco; use"):
        wfjax.solve(past_any_grid, algorithm="aco")


def test_a_rate_for_each_worker_is_refused_where_it_would_fill_too_large_a_table(tmp_path):
    (tmp_path / "workers.csv").write_text("id,hours,rate\n" + "".join(f"w{index},40,9\n" for index in range(7000)))
    (tmp_path / "jobs.csv").write_text("id,hours\n" + "".join(f"j{index},8\n" for index in range(7000)))
    with pytest.raises(wfjax.InputError, match="workers x jobs: 49,000,000 is past the limit"):
        wfjax.read_problem(tmp_path)


@pytest.mark.parametrize("crew", [1, None], ids=["shares", "trades"])
def test_ants_find_the_same_plan_in_hashed_tables_as_in_grids(crew, monkeypatch):
    problem = large_firm(20, 60, 4) | {"crew": crew, "min_hours": 2}
    in_grids = wfjax.solve(problem, exact=False, iterations=8)
    monkeypatch.setattr(pair_tables, "most_grid_cells", lambda pairs: 0)
    hashed = wfjax.solve(problem, exact=False, iterations=8)
    assert_valid(problem, hashed)
    assert hashed.assignments == in_grids.assignments


@pytest.mark.parametrize("groups", [3, 70_000])
def test_the_lowest_of_each_group_are_those_that_a_full_sort_finds(groups):
    random = np.random.default_rng(0)
    value, group = random.random(200_000), random.integers(groups, size=200_000)
    order = np.lexsort((value, group))
    place = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    assert lowest(value, group, 2)[0].tolist() == order[place < 2].tolist()
    assert group_order(group).tolist() == np.argsort(group, kind="stable").tolist()
