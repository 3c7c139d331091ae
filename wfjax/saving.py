"""Write results in the format that a file's name asks for. Pages and pictures load matplotlib only when asked for."""

import dataclasses
from pathlib import Path

from wfjax.formats.cells.files import FilePath, as_path, check_target, write_text
from wfjax.formats.cells.notices import notes_of
from wfjax.formats.icra_tables import export_analysis
from wfjax.formats.plans import export_plan
from wfjax.formats.study_folder import StudyFolder
from wfjax.intercriteria.records import Analysis
from wfjax.model.check import judge
from wfjax.model.errors import InputError, raise_faults
from wfjax.model.fields import choice_faults
from wfjax.model.problem import ProblemLike, as_problem
from wfjax.model.result import Result
from wfjax.studies.records import StudyProgress, StudyRequest, StudyResult

FIGURE_FORMATS = ("png", "svg", "pdf")
PICTURE_SUFFIXES = tuple(f".{name}" for name in FIGURE_FORMATS)
_PLAN_TABLES = (".json", ".csv", ".xlsx", ".ics")
_ANALYSIS_TABLES = (".json", ".csv", ".tex")
PLAN_SUFFIXES = (*_PLAN_TABLES, ".html", *PICTURE_SUFFIXES)
ANALYSIS_SUFFIXES = (*_ANALYSIS_TABLES, ".html", *PICTURE_SUFFIXES)


def write_plan(problem: ProblemLike, result: Result, path: FilePath) -> None:
    """Write .json, .csv, .xlsx, .html, .ics, .png, .svg or .pdf.

    With `{worker}` in the name of an .ics file, each worker gets one.
    """
    problem, target = as_problem(problem), as_path(path)
    if not isinstance(result, Result):
        raise InputError(f"result: is of the type {type(result).__name__}; give the Result that solve returned")
    check_target(target, (), PLAN_SUFFIXES)
    if result.cost is not None:
        violations = judge(problem, result.assignments, partial=bool(result.uncovered)).violations
        raise_faults(f"result: is not a plan for this problem, as {rule}" for rule in violations)
    result = dataclasses.replace(result, notes=tuple(dict.fromkeys((*notes_of(problem), *result.notes))))
    if target.suffix.lower() in _PLAN_TABLES:
        export_plan(problem, result, target)
        return
    from wfjax.report import canvas, pages, plan_figure

    if target.suffix.lower() == ".html":
        write_text(target, pages.plan_page(problem, result))
    else:
        canvas.save(plan_figure.plan_figure(problem, result), target)


def write_analysis(analysis: Analysis, path: FilePath, *, heat_map: bool = False) -> None:
    """Write .json, .csv, .tex or .html; or the triangle, or else the heat map of mu, as .png, .svg or .pdf."""
    if not isinstance(analysis, Analysis):
        raise InputError(f"analysis: is of the type {type(analysis).__name__}; give the Analysis that icra returned")
    check_target(target := as_path(path), (), PICTURE_SUFFIXES if heat_map else ANALYSIS_SUFFIXES)
    if target.suffix.lower() in _ANALYSIS_TABLES:
        export_analysis(analysis, target)
        return
    from wfjax.report import canvas, icra_figures, pages

    if target.suffix.lower() == ".html":
        write_text(target, pages.analysis_page(analysis))
    else:
        canvas.save((icra_figures.heat_map if heat_map else icra_figures.triangle)(analysis), target)


def outcome_target(kind: str, path: FilePath) -> Path:
    """Where an operation of this kind may be written: a file for solves, or a folder for a study."""
    target = as_path(path)
    check_target(target, (), {"solve": PLAN_SUFFIXES, "solve_many": [".json"]}.get(kind, [""]))
    return target


class StudyKeeper:
    """Saves each trial in the folder `out` as it ends. `request` holds the trials that the folder has already."""

    def __init__(self, request: StudyRequest, out: FilePath | None, figures: str = "png") -> None:
        raise_faults(choice_faults("figures", figures, FIGURE_FORMATS))
        self._folder = None if out is None else StudyFolder(Path(out), request)
        self._figures = figures
        self.request = self._folder.resumed() if self._folder else request

    def keep(self, event: StudyProgress | StudyResult) -> StudyProgress | StudyResult:
        if self._folder and isinstance(event, StudyProgress):
            for trial in event.trials:
                self._folder.save_trial(trial)
        elif self._folder and isinstance(event, StudyResult) and event.complete:
            from wfjax.report import canvas, pages

            self._folder.save_result(event)
            pictures = pages.study_figures(event)
            write_text(self._folder.path / "report.html", pages.study_page(event, pictures))
            for name, figure in pictures.items():
                canvas.save(figure, self._folder.path / f"{name}.{self._figures}")
        return event
