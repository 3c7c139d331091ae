"""What a solve knows so far, and how that reads as `Progress` and as the `Result`."""

from collections.abc import Sequence

from wfjax.model.check import Verdict, judge
from wfjax.model.fields import amount
from wfjax.model.options import EXCHANGE
from wfjax.model.plan import Plan
from wfjax.model.record import money
from wfjax.model.replan import changes
from wfjax.model.result import Dropped, Iteration, Obstacle, Progress, Result, Run, relative_gap
from wfjax.runtime.control import Control
from wfjax.runtime.task import Found, Step, Task

_NAMED_OBSTACLES = 3


class Outcome:
    def __init__(self, task: Task, control: Control, device: str, dropped: list[Dropped]) -> None:
        self.task, self.control, self.device, self.dropped = task, control, device, dropped
        self.seeds = range(task.options.seed, task.options.seed + task.options.runs)
        self.obstacles: tuple[Obstacle, ...] = ()
        self.bound: float | None = None
        self.best = task.incumbent
        self._best_seed = self.seeds.stop
        self._runs: dict[int, Found] = dict.fromkeys(self.seeds, task.incumbent) if task.incumbent else {}
        self._shown: Found | None = None

    @property
    def has_full_plan(self) -> bool:
        return self.best is not None and not self.best.uncovered

    def keep(self, plan: Plan) -> None:
        """A plan that was found before a restart. It belongs to no run, and stands unless one is as good."""
        found = self.task.assess(self.task.instance.stints(plan))
        if found.beats(self.best) and self.task.allows(found):
            self.best = found

    def take(self, step: Step) -> None:
        self._runs |= step.bests
        self.device = step.device or self.device
        for seed, found in step.bests.items():
            if self.best is None or (*found[:2], seed) <= (*self.best[:2], self._best_seed):
                self.best, self._best_seed = found, seed

    def progress(self, rows: Sequence[Iteration] = (), done: float = 0, message: str = "") -> Progress:
        plan: Plan = ()
        if self.best is not None and self.best.beats(self._shown) and self.has_full_plan:
            self._shown, plan = self.best, self._checked(self.best)[0]
        cost = self.best.cost if self.best and self.has_full_plan else None
        bound = self._bound_under(cost)
        return Progress(
            rows=tuple(rows),
            best_cost=cost,
            assignments=plan,
            lower_bound=bound,
            gap=relative_gap(cost, bound),
            seconds=self.control.seconds,
            done=done,
            message=message,
        )

    def result(self, stop_reason: str) -> Result:
        options, best = self.task.options, self.best
        plan, verdict = self._checked(best) if best else ((), None)
        total = best.cost if best and self.has_full_plan else None
        infeasible = bool(self.obstacles) and total is None
        bound = None if infeasible or (best and best.uncovered) else self._bound_under(total)
        goal = self.task.goal_met(best, bound)
        status = "optimal" if goal == "optimal" else "feasible" if total is not None else "unknown"
        bound = total if status == "optimal" else bound
        gap = relative_gap(total, bound)
        changed = changes(options.start, plan, self.dropped) if options.start is not None and best else None
        return Result(
            status="infeasible" if infeasible else status,
            message=self._message(status, verdict, gap, stop_reason),
            stop_reason="infeasible" if infeasible and best is None else goal or stop_reason,
            cost=verdict.cost if verdict else None,
            lower_bound=bound,
            gap=gap,
            assignments=plan,
            uncovered=verdict.uncovered if verdict else (),
            runs=tuple(self._run(seed) for seed in self.seeds),
            search_seconds=self.control.seconds,
            compile_seconds=self.control.compile_seconds,
            algorithm=options.algorithm,
            device=self.device,
            obstacles=self.obstacles if infeasible else (),
            change_charge=self.task.charge(best) if best and options.change_cost is not None else None,
            changes=changed,
        )

    def _checked(self, found: Found) -> tuple[Plan, Verdict]:
        plan = self.task.instance.plan(found.stints)
        verdict = judge(self.task.instance.problem, plan, partial=self.task.options.partial)
        if not verdict.valid:
            raise RuntimeError(f"the search made a plan that breaks a rule: {verdict.violations[0]}")
        return plan, verdict

    def _bound_under(self, cost: float | None) -> float | None:
        """Tolerances can lift a bound a hair above an optimal plan."""
        return self.bound if self.bound is None or cost is None else min(self.bound, cost)

    def _run(self, seed: int) -> Run:
        found = self._runs.get(seed)
        if found is None or found.uncovered:
            return Run(seed)
        return Run(seed, money(found.cost - self.task.charge(found)), found.iteration, found.seconds)

    def _message(self, status: str, verdict: Verdict | None, gap: float | None, stop_reason: str) -> str:
        options = self.task.options
        early = {
            "cancelled": "Cancelled. ",
            "deadline": "Stopped before the deadline. ",
            "shutdown": "Server stopped. ",
        }
        opening = early.get(stop_reason, "")
        if status == "optimal":
            return "This plan is proved to be the cheapest."
        if status == "feasible":
            quality = "" if gap is None else f" No plan is more than {gap:.2%} cheaper."
            return f"{opening}This is the best plan found.{quality}"
        short = sum(row.hours for row in verdict.uncovered) if verdict else 0
        closing = f" This partial plan leaves {amount(short)} h uncovered." if verdict else ""
        if self.obstacles:
            reasons = "; ".join(obstacle.message for obstacle in self.obstacles[:_NAMED_OBSTACLES])
            more = len(self.obstacles) - _NAMED_OBSTACLES
            return f"No plan exists: {reasons}{f'; and {more} more, in obstacles' if more > 0 else ''}.{closing}"
        remedies = ["a longer time_limit" if options.time_limit else "more iterations"]
        remedies += [f"the algorithm {EXCHANGE}"] if options.algorithm != EXCHANGE else []
        remedies += ["partial, to cover as much as it can"] if options.algorithm == EXCHANGE and not verdict else []
        remedies += [] if options.prove else ["prove, to settle whether a plan exists"]
        return f"{opening}No full plan was found, but one may exist. Try {'; or '.join(remedies)}.{closing}"
