"""Variants from a file, and the answers to them as a table."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from wfjax.formats.cells.files import blamed_on, decode, read_bytes
from wfjax.formats.cells.json_text import parse_json
from wfjax.model.batch import INVALID, Answer
from wfjax.model.errors import InputError
from wfjax.model.fields import amount, counted, money_word
from wfjax.model.result import Changes, Result, is_full

_MOVES_WIDTH = 100  # characters, past which the workers are only counted
_UNCERTAIN = "smaller than the gaps, so not certain"


def read_variants(path: Path, encoding: str | None = None) -> list[Any]:
    text = decode(read_bytes(path), path, encoding)
    with blamed_on(path):
        variants = parse_json(text)
        if not isinstance(variants, list):
            raise InputError('must be a list of variants, as in [{"name": "no clerk", "without_workers": ["clerk"]}]')
    return variants


def variant_rows(base: Result, variants: Sequence[Answer]) -> list[list[Any]]:
    rows: list[list[Any]] = [["variant", "status", money_word(base.maximize), "difference", "who moves"]]
    rows.append(["(base)", base.status, base.cost, "", ""])
    for one in variants:
        moves = _moves(one.result.changes) if one.result.changes else ""
        rows.append([one.name, one.result.status, one.result.cost, _difference(one), moves])
    return rows


def variant_notes(base: Result, variants: Sequence[Answer]) -> list[str]:
    """What the table has no room for."""
    named = [("(base)", base), *((one.name, one.result) for one in variants)]
    notes = [f"{name}: {_reason(result)}" for name, result in named if not is_full(result)]
    if any(one.difference is not None and not one.is_certain for one in variants):
        notes.append(f"A difference marked ? is {_UNCERTAIN}. A longer time_limit, or prove, narrows the gaps.")
    return notes


def problem_rows(answers: Sequence[Answer]) -> list[list[Any]]:
    rows: list[list[Any]] = [["index", "name", "status", "cost", "difference"]]
    return rows + [[one.index, one.name, one.result.status, one.result.cost, _difference(one)] for one in answers]


def _reason(result: Result) -> str:
    return result.message.replace("\n", "; ") if result.status == INVALID else result.message


def _difference(answer: Answer) -> str:
    if answer.difference is None:
        return ""
    return "+" * (answer.difference > 0) + amount(answer.difference) + " ?" * (not answer.is_certain)


def _moves(changes: Changes) -> str:
    """As in "fitter -wiring; apprentice +wiring ~paint", where ~ is other hours on the same job."""
    by_worker = defaultdict(list)
    for sign, rows in ("-", changes.removed), ("+", changes.added), ("~", changes.retimed):
        for row in rows:
            by_worker[row.worker].append(sign + row.job)
    text = "; ".join(f"{worker} {' '.join(jobs)}" for worker, jobs in by_worker.items())
    if len(text) <= _MOVES_WIDTH:
        return text or "nobody"
    busiest = sorted(by_worker, key=lambda worker: -len(by_worker[worker]))
    named = ", ".join(busiest[:3]) + (f" and {len(busiest) - 3} more" if len(busiest) > 3 else "")
    return f"{named}, in {counted(sum(map(len, by_worker.values())), 'change')}"
