"""The HTML pages. Each is one file that leads with its conclusion."""

import base64
import hashlib
from collections import Counter
from functools import lru_cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from wfjax._version import __version__
from wfjax.formats.icra_tables import pair_rows
from wfjax.formats.roster.sheets import KIND_COLOURS, LONGEST_LEGEND
from wfjax.formats.roster.views import Cell, Roster, has_roster
from wfjax.formats.study_tables import comparison_rows, significance_rows, standings, study_tables
from wfjax.formats.tables.plan_tables import breach_rows, change_rows, plan_views
from wfjax.intercriteria.records import Analysis
from wfjax.model.errors import printable
from wfjax.model.fields import figure_text, money_word
from wfjax.model.problem import Problem
from wfjax.model.result import Result
from wfjax.model.times import day_words
from wfjax.report.canvas import inline_svg
from wfjax.report.icra_figures import heat_map, triangle
from wfjax.report.plan_figure import plan_figure
from wfjax.report.study_figures import convergence, spread, time_to_target
from wfjax.report.timeline import Timeline
from wfjax.studies.records import StudyResult, money_words

_TEMPLATES = Environment(loader=PackageLoader("wfjax.report"), autoescape=True, undefined=StrictUndefined)
_TEMPLATES.filters |= {"svg": lambda figure: Markup(inline_svg(figure)), "cell": figure_text}
_TEMPLATES.filters |= {"day_words": day_words}
_MOST_PAIRS = 2000


def plan_page(problem: Problem, result: Result) -> str:
    values = {
        "problem": problem,
        "result": result,
        "views": plan_views(problem, result),
        "changes": change_rows(result),
        "breaches": breach_rows(result.breaches),
        "money": money_word(problem.maximize),
    }
    if not has_roster(problem, result):
        return _render("plan.html", figure=plan_figure(problem, result) if result.assignments else None, **values)
    roster, script = (
        Roster(problem, result),
        files("wfjax.report").joinpath("templates", "filter.js").read_text("utf-8"),
    )
    # The page's policy lets only the script with this hash run.
    script_hash = "sha256-" + base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    values |= {"roster": roster, "timeline": Timeline(roster, len(KIND_COLOURS)), "colours": KIND_COLOURS}
    return _render(
        "roster.html",
        script=Markup(script),
        script_hash=script_hash,
        longest_legend=LONGEST_LEGEND,
        roster_cells=_roster_cells,
        **values,
    )


def _roster_cells(cells: list[Cell]) -> Markup:
    """A roster has very many cells, and few different ones."""
    return Markup("".join(map(_roster_cell, cells)))


@lru_cache(1 << 12)
def _roster_cell(cell: Cell) -> str:
    look = cell.mark or ("" if cell.kind is None else f"kind{cell.kind % len(KIND_COLOURS)}")
    look_attribute = Markup(' class="{}"').format(look) if look else ""
    title_attribute = Markup(' title="{}"').format(printable(cell.why)) if cell.why else ""
    text = "" if cell.value is None else figure_text(cell.value)
    return str(Markup("<td{}{}>{}</td>").format(look_attribute, title_attribute, text))


def analysis_page(analysis: Analysis) -> str:
    verdicts, closest = Counter(pair.verdict for pair in analysis.pairs), max(analysis.pairs, key=lambda pair: pair.mu)
    conclusion = (
        f"Of {len(analysis.pairs)} pairs of criteria, {verdicts['positive consonance']} are in positive consonance, "
        f"{verdicts['negative consonance']} in negative consonance and {verdicts['dissonance']} in dissonance. "
        f"{printable(closest.a)} and {printable(closest.b)} agree most, with μ = {closest.mu:.2f}."
    )
    pairs, figures = pair_rows(analysis)[: _MOST_PAIRS + 1], [triangle(analysis), heat_map(analysis)]
    return _render("analysis.html", analysis=analysis, conclusion=conclusion, pairs=pairs, figures=figures)


def study_figures(result: StudyResult) -> dict[str, Figure]:
    figures = {"convergence": convergence(result), "spread": spread(result), "time_to_target": time_to_target(result)}
    for measure, analysis in result.icra.items():
        figures |= {f"triangle_{measure}": triangle(analysis), f"heat_map_{measure}": heat_map(analysis)}
    return figures


def study_page(result: StudyResult, figures: dict[str, Figure]) -> str:
    return _render(
        "study.html",
        result=result,
        standings=standings(result),
        comparisons=comparison_rows(result),
        tables=study_tables(result),
        pair_tests=significance_rows(result, pairwise=True),
        overall_tests=significance_rows(result, pairwise=False),
        figures=figures,
        money=money_words(result.trials),
    )


def _render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(version=__version__, **values)
