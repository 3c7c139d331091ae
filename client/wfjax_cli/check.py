"""`wfjax check`."""

from pathlib import Path
from typing import Annotated

import typer

import wfjax
from wfjax.model.fields import amount, money_word
from wfjax_cli.flags import AsJson, ProblemFile, Reading, Remote, with_groups
from wfjax_cli.printing import gap_tables, print_json, print_tables


@with_groups(reading=Reading, remote=Remote)
def check(
    problem: ProblemFile,
    plan: Annotated[
        Path, typer.Argument(help="Result JSON, the plan's workbook, or a table of worker, job and hours.")
    ],
    *,
    as_json: AsJson = False,
    reading: Reading,
    remote: Remote,
) -> None:
    """Check a plan against every rule, and print its true cost."""
    rules = reading.problem(problem)
    assignments = reading.plan(plan, rules)
    verdict = (remote.client() if remote.server else wfjax).check(rules, assignments)
    if as_json:
        print_json(verdict)
    else:
        print_tables(*gap_tables(verdict))
        total = f"{money_word(rules.maximize)} {amount(verdict.cost)}"
        print(f"{'valid' if verdict.valid else 'not valid'}, {total}", *verdict.violations, sep="\n")
    raise typer.Exit(0 if verdict.valid else 1)
