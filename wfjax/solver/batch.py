"""Many solves in one call. Matrices are answered at once, and the rest share the cores and the compiled calls."""

import dataclasses
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple, cast

from wfjax.model.batch import Answer, Batch, BatchProgress, compared, invalid
from wfjax.model.check import judge
from wfjax.model.errors import InputError
from wfjax.model.options import EXCHANGE, Options
from wfjax.model.plan import Plan
from wfjax.model.problem import Problem
from wfjax.model.replan import changes
from wfjax.model.result import Result, is_full, plan_fields, relative_gap
from wfjax.runtime.control import Control
from wfjax.runtime.side_by_side import side_by_side
from wfjax.solver.matrix import matrix_result
from wfjax.solver.solve import solve_events
from wfjax.solver.sources import colony
from wfjax.solver.together import groups, solve_together
from wfjax.solver.wording import opening, optimal_message, quality

_BASE_SHARES = 4  # of a timeout, beside one for each variant: the base has no plan to start from


class _Solved(NamedTuple):
    place: int
    result: Result


_Part = Callable[[Control], list[_Solved]]


def batch_events(batch: Batch, control: Control, finished: Sequence[Answer] = ()) -> Iterator[BatchProgress]:
    """Every problem gets one answer, but for those that were `finished` before a restart."""
    colony.check_device(batch.options, None)
    known = {answer.index: answer.result for answer in finished}
    for solved in _variants(batch, control, known) if batch.variants else _problems(batch, control, known):
        known |= solved
        answers = (Answer(index=index, name=batch.name_of(index), result=result) for index, result in solved)
        answers = (compared(one, known[0]) if batch.variants and one.index else one for one in answers)
        yield BatchProgress(tuple(answers), len(known) / len(batch))


def _problems(batch: Batch, control: Control, known: Mapping[int, Result]) -> Iterator[list[_Solved]]:
    options, left = batch.options, dict[int, Problem]()
    for index in [index for index in range(len(batch)) if index not in known]:
        problem = batch.problems[index]
        if control.stop_reason or (result := matrix_result(problem, options, control)) is None:
            left[index] = problem
        else:
            yield [_Solved(index, result)]
        control.checkpoint()
    parts = [partial(_solve_group, {index: left[index] for index in group}, options) for group in groups(left, options)]
    yield from _run(parts, options, control)


def _variants(batch: Batch, control: Control, known: Mapping[int, Result]) -> Iterator[list[_Solved]]:
    """`known` gains each result that is yielded."""
    (problem,), options = batch.problems, batch.options
    if 0 not in known:
        share = _BASE_SHARES / (_BASE_SHARES + len(batch.variants))
        yield from _run([partial(_solve_base, problem, options)], options, control, share)
    base = known[0]
    start = base.assignments if base.cost is not None and options.algorithm == EXCHANGE else None
    own = dataclasses.replace(options, start=start, change_cost=None if start is None else options.change_cost)

    def solve_variant(index: int, control: Control) -> list[_Solved]:
        result = _solve(partial(batch.variants[index - 1].applied_to, problem), own, control)
        if result.changes is None and result.cost is not None and base.cost is not None:
            result = dataclasses.replace(result, changes=changes(base.assignments, result.assignments, []))
        return [_Solved(index, result)]

    yield from _run(
        [partial(solve_variant, index) for index in range(1, len(batch)) if index not in known], own, control
    )


def _run(parts: Sequence[_Part], options: Options, control: Control, time_share: float = 1) -> Iterator[list[_Solved]]:
    """Under a time limit they take turns, so that each has all that it would have alone."""
    if parts:
        control.begin_search()
        at_once = 1 if options.time_limit or control.is_crowded else control.threads
        for ready in side_by_side(parts, control, at_once=at_once, time_share=time_share):
            yield [solved for part in ready for solved in part]


def _solve_group(problems: Mapping[int, Problem], options: Options, control: Control) -> list[_Solved]:
    results: Iterable[Result]
    if len(problems) > 1 and not control.stop_reason:
        results = solve_together(list(problems.values()), options, control)
    else:
        results = (_solve(partial(problems.__getitem__, index), options, control) for index in problems)
    return list(map(_Solved, problems, results))


def _solve(make_problem: Callable[[], Problem], options: Options, control: Control) -> Result:
    if reason := control.stop_reason:
        message = f"{opening(reason)}The call ended before this problem's turn."
        return Result(status="unknown", message=message, stop_reason=reason, algorithm=options.algorithm, device="cpu")
    try:
        return cast(Result, deque(solve_events(make_problem(), options, control), 1)[0])
    except InputError as error:
        return invalid(error, options)


def _solve_base(problem: Problem, options: Options, control: Control) -> list[_Solved]:
    """A start is the base as it stands. A brief solve still finds the bound, which says how far to trust it."""
    own = dataclasses.replace(options, start=options.start or None, change_cost=None)
    if own.start is None:
        return [_Solved(0, _solve(lambda: problem, own, control))]
    brief = dataclasses.replace(own, iterations=1, runs=1, prove=False, balance=False, extra_cost=None)
    return [_Solved(0, _with_plan(_solve(lambda: problem, brief, control), problem, own.start))]


def _with_plan(solved: Result, problem: Problem, start: Plan) -> Result:
    verdict, maximize = judge(problem, start), problem.maximize
    gap = relative_gap(verdict.cost, solved.upper_bound if maximize else solved.lower_bound, maximize=maximize)
    if not verdict.valid:
        status, gap, message = "unknown" if is_full(solved) else solved.status, None, "The start is a partial plan."
    elif gap == 0:
        status, message = "optimal", optimal_message(maximize)
    else:
        status, message = "feasible", f"This is the start.{quality(gap, maximize)}"
    return dataclasses.replace(
        solved,
        status=status,
        message=message,
        stop_reason="iterations" if solved.stop_reason == "optimal" != status else solved.stop_reason,
        gap=gap,
        runs=(),
        changes=None,
        found_by="start",
        maximize=maximize,
        **plan_fields(problem, start, verdict),
    )
