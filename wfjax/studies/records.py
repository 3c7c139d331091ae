"""The inputs and the outcome of a study: problems x algorithms x seeds."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from wfjax.intercriteria.records import Analysis, Table
from wfjax.model.errors import quote, raise_faults
from wfjax.model.fields import counted, money_word, text_faults
from wfjax.model.options import Options
from wfjax.model.problem import Problem
from wfjax.model.record import Record
from wfjax.model.result import Run
from wfjax.model.rules import added_rules, balance_refusals

STUDY_RUNS = 30
WITHIN = "within"  # the name of the test of the runs within each problem


@dataclass(frozen=True, slots=True)
class Contender(Record):
    """An algorithm with its parameters, under a label."""

    label: str
    options: Options = field(default_factory=Options)


@dataclass(frozen=True, slots=True)
class Improvement(Record):
    seed: int
    iteration: int
    cost: float
    seconds: float | None = field(default=None, compare=False)  # about when, on the clock of `seconds_to_best`


@dataclass(frozen=True, slots=True, kw_only=True)
class Trial(Record):
    """All runs of one algorithm on one problem."""

    problem: str
    algorithm: str  # its label
    status: str
    runs: tuple[Run, ...]
    improvements: tuple[Improvement, ...] = ()
    iterations: int = 0  # the most that a run made
    search_seconds: float = 0
    device: str = ""
    maximize: bool = False  # its costs are worths
    peak_load: float | None = None  # the lowest of its runs, with `balance`
    options: Options | None = field(default=None, compare=False)  # that it ran with


@dataclass(frozen=True, kw_only=True)
class StudyRequest(Record):
    problems: tuple[Problem, ...]
    algorithms: tuple[Contender, ...]
    finished: tuple[Trial, ...] = ()  # only the seeds that these lack are run

    def __post_init__(self) -> None:
        faults = [] if self.problems else ["problems: give at least one"]
        faults += [] if self.algorithms else ["algorithms: give at least one"]
        for contender in self.algorithms:
            faults += text_faults("algorithms.label", contender.label)
            own = contender.options
            if own.start is not None or own.partial or own.prove or own.timeout:
                faults.append(
                    f"algorithms[{quote(contender.label)}]: a study takes no start, partial, prove or timeout"
                )
        for label, times in Counter(contender.label for contender in self.algorithms).items():
            if times > 1:
                faults.append(f"algorithms: {quote(label)} is repeated; label each, as in slow=aco:rho=0.9")
        for name, problem in zip(self.problem_names, self.problems, strict=True):
            rules = added_rules(problem)
            refusals = (refusal for contender in self.algorithms for refusal in contender.options.refusals(rules))
            unbalanced = balance_refusals(problem) if any(one.options.balances for one in self.algorithms) else ()
            faults += [f"problems[{quote(name)}]: {refusal}" for refusal in dict.fromkeys([*refusals, *unbalanced])]
        raise_faults(faults)

    @property
    def problem_names(self) -> list[str]:
        """Each problem's own name, numbered where it has none or shares it."""
        names = [problem.name or "problem" for problem in self.problems]
        numbered = [f"{name} #{number}" for number, name in enumerate(names, 1)]
        times = Counter(names + numbered)
        return [name if times[name] == 1 else other for name, other in zip(names, numbered, strict=True)]


@dataclass(frozen=True, slots=True, kw_only=True)
class StudyProgress(Record):
    done: float = 0  # a share of the study
    seconds_left: float | None = None
    message: str = ""
    trials: tuple[Trial, ...] = ()  # those that have just ended


@dataclass(frozen=True, slots=True)
class Ranking(Record):
    """How often an algorithm came first, second and so on, and the sum of its places."""

    measure: str
    algorithm: str
    places: tuple[int, ...]
    rank_sum: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Significance(Record):
    """One test on one measure. A pairwise test names `a` and `b`, and its p-value has Holm's correction."""

    measure: str
    test: str  # anova, friedman, wilcoxon, or within for the runs within each problem
    samples: int
    statistic: float | None = None
    p_value: float | None = None
    a: str = ""
    b: str = ""
    better: str = ""  # of the two, where p is under 0.05 and the runs within the problems tell them apart


@dataclass(frozen=True, slots=True, kw_only=True)
class Comparison(Record):
    """Two algorithms, on the problems that both ran on. More often than not, a run of `a` has the better plan."""

    a: str
    b: str
    problems: int
    problems_won: int  # by `a`
    problems_lost: int
    runs_a: int
    runs_b: int
    plans_a: int  # runs with a plan
    plans_b: int
    gain: float | None = None  # the mean share by which the plans of `a` are better, where both have some
    gain_low: float | None = None  # these two: its 95% interval, for these problems
    gain_high: float | None = None
    p_value: float | None = None  # of the runs within each problem, with Holm's correction
    holds_here: bool = False  # on these problems, at the 5% level
    runs_needed: int | None = None  # on each problem, to show a lead of this size
    p_value_beyond: float | None = None  # with the problems as a sample of their kind
    holds_beyond: bool = False
    problems_needed: int = 0  # the fewest with which that could be shown


@dataclass(frozen=True, slots=True, kw_only=True)
class StudyResult(Record):
    conclusion: str
    complete: bool = True  # false if it was stopped early
    tables: Mapping[str, Table] = field(default_factory=dict)  # problems in rows, algorithms in columns
    rankings: tuple[Ranking, ...] = ()
    tests: tuple[Significance, ...] = ()
    icra: Mapping[str, Analysis] = field(default_factory=dict)
    trials: tuple[Trial, ...] = ()
    comparisons: tuple[Comparison, ...] = ()  # the leader's first
    notes: tuple[str, ...] = ()  # what was left out, and why
    best: Mapping[str, str] = field(default_factory=dict)  # by problem: an algorithm that is shown to beat every other

    def __repr__(self) -> str:
        problems, algorithms = {one.problem for one in self.trials}, {one.algorithm for one in self.trials}
        facts = f"{counted(len(problems), 'problem')}, {counted(len(algorithms), 'algorithm')}"
        return f"<StudyResult: {facts}{'' if self.complete else ', stopped early'}>"


def money_words(trials: Sequence[Trial]) -> str:
    """What a person calls the costs of these trials."""
    return " or ".join(sorted({money_word(trial.maximize) for trial in trials})) or "cost"
