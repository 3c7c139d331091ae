"""A plain cost matrix needs no keeper: one exact step answers it, in less time than an instance takes to make."""

from wfjax.exact.assignment import best_assignment, is_assignment_problem
from wfjax.model.check import judge
from wfjax.model.options import Options
from wfjax.model.problem import Problem
from wfjax.model.result import Result, Run, plan_fields
from wfjax.runtime.control import Control
from wfjax.solver.wording import optimal_message


def matrix_result(problem: Problem, options: Options, control: Control) -> Result | None:
    """None for any other problem, and for a matrix without a plan, which needs an explanation."""
    if not options.uses_exact_side or options.start is not None or options.balances:
        return None
    began = control.seconds
    if not is_assignment_problem(problem) or (plan := best_assignment(problem)) is None:
        return None
    verdict = judge(problem, plan)
    if not verdict.valid:
        raise RuntimeError(f"the assignment breaks a rule: {verdict.violations[0]}")
    seconds, seeds = control.seconds - began, range(options.seed, options.seed + options.runs)
    return Result(
        status="optimal",
        message=optimal_message(problem.maximize),
        stop_reason="optimal",
        lower_bound=None if problem.maximize else verdict.cost,
        upper_bound=verdict.cost if problem.maximize else None,
        gap=0.0,
        runs=tuple(Run(seed, verdict.cost, 1, seconds / options.runs) for seed in seeds),
        search_seconds=seconds,
        algorithm=options.algorithm,
        device="cpu",
        found_by="lp",
        maximize=problem.maximize,
        **plan_fields(problem, plan, verdict),
    )
