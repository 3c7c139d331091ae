"""Workforce planning with a vectorised ant colony. The names in `__all__` are public; all else may change."""

from wfjax._version import __version__
from wfjax.api import icra, solve, solve_many, solve_many_stream, solve_stream, study, study_stream, what_if
from wfjax.formats.plans import read_plan
from wfjax.formats.problems import read_problem, write_problem
from wfjax.intercriteria.records import Analysis, Table
from wfjax.model.batch import Answer, WhatIf
from wfjax.model.check import Verdict, check
from wfjax.model.entries import Away, Job, Limit, Worker
from wfjax.model.errors import InputError, InputNotice, WfjaxError
from wfjax.model.generate import generate
from wfjax.model.plan import Assignment
from wfjax.model.problem import Problem
from wfjax.model.result import Progress, Result
from wfjax.saving import write_analysis, write_plan
from wfjax.studies.records import StudyProgress, StudyResult

__all__ = [
    "Analysis",
    "Answer",
    "Assignment",
    "Away",
    "InputError",
    "InputNotice",
    "Job",
    "Limit",
    "Problem",
    "Progress",
    "Result",
    "StudyProgress",
    "StudyResult",
    "Table",
    "Verdict",
    "WfjaxError",
    "WhatIf",
    "Worker",
    "__version__",
    "check",
    "generate",
    "icra",
    "read_plan",
    "read_problem",
    "solve",
    "solve_many",
    "solve_many_stream",
    "solve_stream",
    "study",
    "study_stream",
    "what_if",
    "write_analysis",
    "write_plan",
    "write_problem",
]
