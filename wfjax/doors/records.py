"""What goes in and comes out, with its limits and the plan checker."""

from wfjax.intercriteria.records import METHODS, VARIANTS, Analysis, IcraOptions, IcraRequest
from wfjax.model.check import Verdict, check, judge
from wfjax.model.limits import MAX_THREADS
from wfjax.model.options import ALGORITHMS, DEVICES, EXCHANGE, Options, SearchOptions, SolveOptions, TimedOptions
from wfjax.model.plan import Plan, as_plan
from wfjax.model.problem import Problem, ProblemLike, as_problem
from wfjax.model.record import Record
from wfjax.model.result import Progress, Result
from wfjax.model.rules import peak_load
from wfjax.model.schema import WORKER_MAPS
from wfjax.studies.records import STUDY_RUNS, StudyProgress, StudyRequest, StudyResult, Trial, study_request

__all__ = [
    "ALGORITHMS",
    "DEVICES",
    "EXCHANGE",
    "MAX_THREADS",
    "METHODS",
    "STUDY_RUNS",
    "VARIANTS",
    "WORKER_MAPS",
    "Analysis",
    "IcraOptions",
    "IcraRequest",
    "Options",
    "Plan",
    "Problem",
    "ProblemLike",
    "Progress",
    "Record",
    "Result",
    "SearchOptions",
    "SolveOptions",
    "StudyProgress",
    "StudyRequest",
    "StudyResult",
    "TimedOptions",
    "Trial",
    "Verdict",
    "as_plan",
    "as_problem",
    "check",
    "judge",
    "peak_load",
    "study_request",
]
