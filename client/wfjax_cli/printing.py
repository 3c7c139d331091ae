"""Results as plain text for a person, or as JSON."""

import sys
from collections.abc import Sequence
from typing import Any

from rich.cells import cell_len

from wfjax.formats.cells.json_text import to_json
from wfjax.formats.icra_tables import pair_rows
from wfjax.formats.roster.views import Roster, has_roster
from wfjax.formats.study_tables import comparison_rows, standings, study_tables
from wfjax.formats.tables.plan_tables import breach_rows, change_rows
from wfjax.intercriteria.records import Analysis
from wfjax.model.check import Verdict
from wfjax.model.errors import printable
from wfjax.model.fields import amount, figure_text, money_word
from wfjax.model.problem import Problem
from wfjax.model.record import Record
from wfjax.model.result import Result, is_full
from wfjax.studies.records import StudyResult, money_words
from wfjax_cli.plan_text import jobs_by_worker, roster_tables


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)


def print_json(record: Record | dict[str, Any]) -> None:
    sys.stdout.write(to_json(record, 1 if sys.stdout.isatty() else None))


def print_table(rows: Sequence[Sequence[Any]], title: str = "", gap_width: int = 2) -> None:
    texts = [[figure_text(value) for value in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*texts, strict=True)]
    numeric = [not any(isinstance(value, str) for value in column[1:]) for column in zip(*rows, strict=True)]
    lines = [title] if title else []
    for row in texts:
        gaps = (" " * (width - cell_len(text)) for text, width in zip(row, widths, strict=True))
        cells = (gap + text if right else text + gap for text, gap, right in zip(row, gaps, numeric, strict=True))
        lines.append((" " * gap_width).join(cells).rstrip())
    print("\n".join(lines), end="\n\n")


def print_tables(*tables: list[list[Any]]) -> None:
    """Those that have more than a header."""
    for table in tables:
        if len(table) > 1:
            print_table(table)


def gap_tables(outcome: Result | Verdict) -> list[list[list[Any]]]:
    return [[["dropped job"], *([job] for job in outcome.dropped_jobs)], breach_rows(outcome.breaches)]


def print_result(result: Result, problem: Problem | None = None) -> None:
    """With its problem, a plan that has dates is shown as a roster."""
    uncovered: list[list[Any]] = [["uncovered job", "hours"], *([row.job, row.hours] for row in result.uncovered)]
    if problem is not None and has_roster(problem, result):
        for rows, title, gap_width in roster_tables(Roster(problem, result)):
            print_table(rows, title, gap_width)
        uncovered = [
            [*row, cost] for row, cost in zip(uncovered, ["cost", *(one.cost for one in result.uncovered)], strict=True)
        ]
    else:
        print_tables(jobs_by_worker(result.assignments))
    print_tables(uncovered, *gap_tables(result), change_rows(result))
    word = money_word(result.maximize)
    if len(result.runs) > 1 and (costs := [run.cost for run in result.runs if run.cost is not None]):
        print(
            f"{len(costs)} of {len(result.runs)} runs found a plan, at a mean {word} of {sum(costs) / len(costs):.2f}"
        )
    figures = {word: result.cost, "charge for changes": result.change_charge}
    figures |= {"lower bound": result.lower_bound, "upper bound": result.upper_bound}
    facts = [
        f"{name} {amount(round(value, 4) if abs(value) >= 1 else value)}"
        for name, value in figures.items()
        if value is not None
    ]
    print(f"{result.status}: {', '.join([*facts, f'{result.search_seconds:.2f} s on {result.device}'])}")
    print(printable(result.message))


def print_analysis(analysis: Analysis, title: str = "") -> None:
    print_table(pair_rows(analysis), "\n".join(filter(None, [title, analysis.warning])))


def print_study(result: StudyResult) -> None:
    """The conclusion comes last, where a terminal leaves it in sight."""
    tables = study_tables(result)
    titles = {
        "iterations": "Mean iterations to the best plan",
        "seconds": "Mean seconds to the best plan (each run's own share of the work)",
        "peak_load": "Lowest peak load",
        "rankings": "Rankings (tied algorithms share the better place; one without a plan comes last)",
    }
    for name, title in titles.items():
        if len(tables.get(name, ())) > 1:
            print_table(tables[name], title)
    for measure in sorted(result.icra):
        print_analysis(result.icra[measure], f"ICrA of {measure}")
    overview = [
        [problem, *(one.text + " *" * one.is_best for one in row)] for problem, row in standings(result).items()
    ]
    key = "in brackets the runs with a plan, where some have none; * is shown to beat all others there"
    title = f"Mean {money_words(result.trials)} ({key})"
    print_table([tables["cost"][0], *overview], title)
    if result.comparisons:
        print_table(comparison_rows(result), "Each pair of algorithms, with 95% intervals")
    print(*map(printable, (*result.notes, result.conclusion)), sep="\n")


def exit_status(result: Result) -> int:
    return 0 if is_full(result) else 1
