"""The HTML pages. Each is one file that leads with its conclusion."""

from collections import Counter
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from wfjax._version import __version__
from wfjax.formats.icra_tables import pair_rows
from wfjax.formats.study_tables import comparison_rows, significance_rows, standings, study_tables
from wfjax.formats.tables.plan_tables import breach_rows, change_rows, plan_views
from wfjax.intercriteria.records import Analysis
from wfjax.model.errors import printable
from wfjax.model.fields import amount, figure_text, money_word
from wfjax.model.problem import Problem
from wfjax.model.result import Result
from wfjax.report.canvas import inline_svg
from wfjax.report.icra_figures import heat_map, triangle
from wfjax.report.plan_figure import plan_figure
from wfjax.report.study_figures import convergence, spread, time_to_target
from wfjax.studies.records import StudyResult, money_words

_TEMPLATES = Environment(loader=PackageLoader("wfjax.report"), autoescape=True, undefined=StrictUndefined)
_TEMPLATES.filters |= {"svg": lambda figure: Markup(inline_svg(figure)), "cell": figure_text, "amount": amount}
_MOST_PAIRS = 2000


def plan_page(problem: Problem, result: Result) -> str:
    figure = plan_figure(problem, result) if result.assignments else None
    views, changes = plan_views(problem, result), change_rows(result)
    return _render(
        "plan.html",
        problem=problem,
        result=result,
        views=views,
        changes=changes,
        breaches=breach_rows(result.breaches),
        figure=figure,
        money=money_word(problem.maximize),
    )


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
