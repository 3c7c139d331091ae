"""Reading and writing files."""

from wfjax.formats.cells.files import FilePath, as_path, check_target, replacing, shown
from wfjax.formats.cells.notices import READING_LOG
from wfjax.formats.icra_tables import load_icra_request
from wfjax.formats.plans import read_plan
from wfjax.formats.problems import PROBLEM_SUFFIXES, problem_json, read_problem, write_problem
from wfjax.formats.template import write_template
from wfjax.saving import (
    ANALYSIS_SUFFIXES,
    FIGURE_FORMATS,
    PICTURE_SUFFIXES,
    PLAN_SUFFIXES,
    StudyKeeper,
    outcome_target,
    write_analysis,
    write_plan,
)

__all__ = [
    "ANALYSIS_SUFFIXES",
    "FIGURE_FORMATS",
    "PICTURE_SUFFIXES",
    "PLAN_SUFFIXES",
    "PROBLEM_SUFFIXES",
    "READING_LOG",
    "FilePath",
    "StudyKeeper",
    "as_path",
    "check_target",
    "load_icra_request",
    "outcome_target",
    "problem_json",
    "read_plan",
    "read_problem",
    "replacing",
    "shown",
    "write_analysis",
    "write_plan",
    "write_problem",
    "write_template",
]
