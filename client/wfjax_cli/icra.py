"""`wfjax icra`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import wfjax
from wfjax.formats.cells.files import check_target
from wfjax.intercriteria.records import METHODS, VARIANTS
from wfjax.saving import ANALYSIS_SUFFIXES, PICTURE_SUFFIXES, write_analysis
from wfjax_cli.flags import AsJson, Encoding, Remote, Strict, with_groups
from wfjax_cli.printing import print_analysis, print_json, say


@with_groups(remote=Remote)
def icra(
    tables: Annotated[list[Path], Argument(help="Criteria in columns and objects in rows, or a file from ICrAData.")],
    *,
    variant: Annotated[str, Option(help=", ".join(VARIANTS) + ".")] = VARIANTS[0],
    method: Annotated[str | None, Option(help=", ".join(METHODS) + ". Default: the file's own, or standard.")] = None,
    transpose: Annotated[bool, Option("--transpose", help="The criteria are in the rows.")] = False,
    paired: Annotated[
        bool, Option("--paired", help="The first half of the tables holds m, the second half n.")
    ] = False,
    alpha: Annotated[float, Option(help="Consonance needs more agreement than this.")] = 0.75,
    beta: Annotated[float, Option(help="And less disagreement than this.")] = 0.25,
    skip_missing: Annotated[bool, Option("--skip-missing", help="Skip empty cells pair by pair.")] = False,
    resamples: Annotated[int, Option(help="For bootstrap intervals and permutation p-values.")] = 0,
    seed: Annotated[int, Option(help="Of the resamples.")] = 0,
    sheet: Annotated[str | None, Option(help="Read only this sheet of a workbook.")] = None,
    encoding: Encoding = None,
    strict: Strict = False,
    out: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE", help="Write .json, .csv, .tex or .html, or the triangle as .png, .svg or .pdf. Repeatable."
        ),
    ] = None,
    heat_map: Annotated[Path | None, Option(help="Draw mu as .png, .svg or .pdf.")] = None,
    as_json: AsJson = False,
    remote: Remote,
) -> None:
    """InterCriteria Analysis: which criteria order the objects alike?"""
    for target in out or ():
        check_target(target, tables, ANALYSIS_SUFFIXES)
    if heat_map:
        check_target(heat_map, tables, PICTURE_SUFFIXES)
    given: Any = {"variant": variant, "method": method, "transpose": transpose, "paired": paired or None}
    given |= {"alpha": alpha, "beta": beta, "skip_missing": skip_missing, "resamples": resamples, "seed": seed}
    given |= {"sheet": sheet, "encoding": encoding, "strict": strict}
    analysis = (remote.client() if remote.server else wfjax).icra(tables, **given)
    (print_json if as_json else print_analysis)(analysis)
    for target in out or ():
        write_analysis(analysis, target)
        say(f"Wrote {target}, with the analysis.")
    if heat_map:
        write_analysis(analysis, heat_map, heat_map=True)
        say(f"Wrote {heat_map}, with the heat map of mu.")
