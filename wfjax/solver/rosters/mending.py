"""What follows a dive where covers have a price. It often ends with some rows broken that no diagram keeps."""

import math

import numpy as np
from numpy.random import Generator

from wfjax.exact.days.chart import Chart
from wfjax.exact.days.responses import Responses
from wfjax.exact.loop import Loop
from wfjax.exact.neighbourhoods import Links, Scene
from wfjax.exact.tuning import NEIGHBOURHOODS
from wfjax.model.numbers import Indices
from wfjax.runtime.task import Found, Task
from wfjax.solver.rosters.budget import Budget
from wfjax.solver.tuning import CORES, ROSTERS


class Mender:
    def __init__(self, task: Task, chart: Chart, budget: Budget, random: Generator, *, is_clocked: bool) -> None:
        self._task, self._instance, self._chart, self._budget = task, task.table_instance, chart, budget
        self._random, self._is_clocked = random, is_clocked
        self._loop = Loop(task.money.step, 0)

    def by_milps(self, found: Found) -> Found:
        """They mend a few rows at least cost."""
        task, instance, budget = self._task, self._instance, self._budget
        if not task.is_draft(found) or instance.is_broken(found.stints).sum() > ROSTERS.few_broken:
            return found
        everything, failures = Links(instance, np.arange(instance.table.pairs)), 0
        until = max(budget.seconds_left - ROSTERS.mending_rounds * budget.round_seconds, 0)
        while task.is_draft(found) and failures < ROSTERS.mending_patience and budget.go_on():
            if (seconds := budget.seconds_left - until) <= 0:
                break
            seconds, pivots = min(seconds, CORES.longest_milp) if self._is_clocked else math.inf, self._loop.work
            mended = task.assess(self._loop.improve(Scene(instance, found.stints, everything, ()), seconds), "lp")
            budget.count(seconds=(self._loop.work - pivots) / NEIGHBOURHOODS.pivots_a_second)
            failures = 0 if mended.rank[:2] < found.rank[:2] else failures + 1
            found = mended
        return found

    def by_tolls(self, found: Found) -> Found:
        if not self._task.is_draft(found):
            return found
        responses = Responses(self._instance, self._chart, found.stints)
        for _ in range(ROSTERS.toll_rounds):
            if not self._budget.go_on() or not len(at_fault := responses.at_fault()):
                break
            self._respond(responses, at_fault)
        return self._task.assess(responses.plan(), "lp")

    def polished(self, found: Found) -> Found:
        """All workers respond in turn, for as long as that gains."""
        task, budget, workers = self._task, self._budget, np.unique(self._instance.pairs.worker)
        responses = Responses(self._instance, self._chart, found.stints)
        while not task.is_draft(found):
            for some in np.array_split(self._random.permutation(workers), -(-len(workers) // ROSTERS.responding)):
                if budget.lasts and budget.seconds_left > budget.round_seconds:
                    self._respond(responses, np.sort(some))
            before, after = found, task.assess(responses.plan(), "lp")
            found = after if after.beats(before) else before
            if found.cost >= before.cost - ROSTERS.response_gain * abs(before.cost):
                break
        return found

    def _respond(self, responses: Responses, workers: Indices) -> None:
        before = responses.work
        responses.respond(workers, self._random)
        self._budget.count(entries=responses.work - before)
