"""Rows and columns of totals or means, told by their names and by their numbers."""

import math
import re
import statistics
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from wfjax.formats.cells.cell import Row, plain_number
from wfjax.formats.cells.labels import is_totals
from wfjax.formats.cells.sheet import Sheet, Spot
from wfjax.model.errors import quote

IsEntry = Callable[[int], bool | None]  # whether the rest of the file knows the line at this position, if it says
_Statistic = Callable[[list[float]], float]

_SUMMARY_WORD = re.compile(
    r"(?<![^\W\d_])(?:"
    r"(?P<sum>(?:sub|grand)?total(?:s|es|e|i)?|sums?|σ|\w*summe|\w*gesamt\w*|somme|suma|totaal|razem|итого|всего|общо)"
    r"|^alle?|means?|averages?|avg|overall|mittel(?:wert)?|(?:durch)?schnitt|moyenne|promedio|gemiddelde?|средн(?:о|ее)"
    r")(?![^\W\d_]|\()",
    re.IGNORECASE,
)
_SUM_AND_MEAN: tuple[_Statistic, ...] = math.fsum, statistics.fmean
_SPREADS = statistics.stdev, statistics.pstdev
_BY_NAME: dict[str, tuple[_Statistic, ...]] = {
    "median": (statistics.median,),
    "min": (min,),
    "minimum": (min,),
    "max": (max,),
    "maximum": (max,),
    "sd": _SPREADS,
    "std": _SPREADS,
    "stdev": _SPREADS,
    "standard deviation": _SPREADS,
}

_LAST_LINES = 6  # of a table, which may be summaries under any name
_MOST_COMPARED = 30  # numbers of one line
_ENOUGH = 3  # so many numbers that each sum up so many others are no accident


class _Fit(NamedTuple):
    """A line whose numbers all sum up the other lines'. Where those are all alike, a number tells nothing."""

    others: int
    telling: int
    telling_sums: int


class _Lines(NamedTuple):
    """A table's rows, or its columns."""

    sheet: Sheet
    kind: str
    names: list[str]
    spot: Callable[[int], Spot]  # of a line's name
    places: Sequence[int]  # across the lines
    numbers: Callable[[int], list[float | None]]  # each line's, at a place
    is_entry: IsEntry


def is_summary_name(name: str) -> bool:
    return _SUMMARY_WORD.search(name) is not None


def without_total_rows(
    sheet: Sheet, header: Row, rows: list[Row], name_column: int, columns: Sequence[int], is_entry: IsEntry
) -> list[Row]:
    """The rows that it leaves out, and those that it doubts, get a note."""
    compared = [column for column in columns[:_MOST_COMPARED] if not is_summary_name(sheet.text(header, column))]
    names = [sheet.text(row, name_column) for row in rows]

    @cache
    def numbers(column: int) -> list[float | None]:
        return [plain_number(row.cell(column)) for row in rows]

    def spot(line: int) -> Spot:
        return sheet.spot(rows[line], name_column)

    dropped = _summaries(_Lines(sheet, "row", names, spot, compared, numbers, is_entry))
    sheet.use_rows([rows[line] for line in dropped])
    return [row for line, row in enumerate(rows) if line not in dropped]


def without_total_columns(
    sheet: Sheet, header: Row, rows: list[Row], name_column: int, columns: Sequence[int], is_entry: IsEntry
) -> list[int]:
    first_rows = enumerate(rows[:_MOST_COMPARED])
    compared = [place for place, row in first_rows if not is_summary_name(sheet.text(row, name_column))]
    names = [sheet.text(header, column) for column in columns]

    @cache
    def numbers(place: int) -> list[float | None]:
        return [plain_number(rows[place].cell(column)) for column in columns]

    def spot(line: int) -> Spot:
        return sheet.spot(header, columns[line])

    dropped = _summaries(_Lines(sheet, "column", names, spot, compared, numbers, is_entry))
    if dropped:
        sheet.use([header, *rows], [columns[line] for line in dropped])
    return [column for line, column in enumerate(columns) if line not in dropped]


def _summaries(lines: _Lines) -> set[int]:
    count = len(lines.names)
    named = {line for line, name in enumerate(lines.names) if is_summary_name(name)}
    last = range(max(count - _LAST_LINES, 0), count)
    dropped: set[int] = set()
    after_summary = 0
    for line in sorted(named):
        at_an_end = line == 0 or line in last
        fit = _fit(lines, line, range(after_summary, line), is_named=True)
        if fit is None and at_an_end:
            fit = _fit(lines, line, [other for other in range(count) if other not in named], is_named=True)
        name = lines.names[line]
        if is_totals(name) or (fit and _bears_out(name, fit)) or lines.is_entry(line) is False:
            dropped.add(line)
        elif at_an_end:
            _doubt(lines, line)
        after_summary = line + 1
    dropped |= _unnamed_summaries(lines, [line for line in range(count) if line not in named])
    for line in sorted(dropped):
        spot = lines.spot(line)
        which = f"the {lines.kind} {quote(spot.text)}" if spot.text else f"this {lines.kind}"
        lines.sheet.note(spot.row, spot.column, f"{which} was not used, as it holds totals or means")
    return dropped


def _bears_out(name: str, fit: _Fit) -> bool:
    """A line called a total must hold a sum."""
    found = _SUMMARY_WORD.search(name)
    return (fit.telling_sums if found and found["sum"] else fit.telling) > 0


def _unnamed_summaries(lines: _Lines, plain: list[int]) -> set[int]:
    """The longest run of last lines that each sum up all the lines before that run."""
    for size in range(min(_LAST_LINES, len(plain) - 2), 0, -1):
        others, run = plain[:-size], plain[-size:]
        if all(_is_sure(lines, line, _fit(lines, line, others)) for line in run):
            return set(run)
    if len(plain) > 2 and (fit := _fit(lines, plain[-1], plain[:-1])):
        is_long_sum = fit.telling_sums > 0 and fit.others >= _ENOUGH and lines.is_entry(plain[-1]) is None
        if is_long_sum or fit.telling > 1:
            _doubt(lines, plain[-1])
    return set()


def _is_sure(lines: _Lines, line: int, fit: _Fit | None) -> bool:
    if fit is None or not fit.telling:
        return False
    is_entry = lines.is_entry(line) if lines.names[line] else False
    if is_entry is None:
        return fit.telling >= _ENOUGH and fit.others >= _ENOUGH
    return not is_entry and (fit.telling_sums > 0 or fit.telling > 1)


def _doubt(lines: _Lines, line: int) -> None:
    spot = lines.spot(line)
    doubt = f"the {lines.kind} {quote(spot.text)} was read like the others; delete it if it holds totals or means"
    lines.sheet.note(spot.row, spot.column, doubt)


def _fit(lines: _Lines, line: int, others: Sequence[int], *, is_named: bool = False) -> _Fit | None:
    """None if one of the line's numbers is neither the sum nor the mean of the others'."""
    own_statistics = _BY_NAME.get(lines.names[line].casefold())
    telling = telling_sums = 0
    for place in lines.places:
        value = lines.numbers(place)[line]
        if value is None:
            continue
        numbers = lines.numbers(place)
        values = [number for other in others if (number := numbers[other]) is not None]
        if not math.isfinite(value + sum(values)):
            return None
        if len(values) < 2:
            if value != sum(values):
                return None
            continue
        slack = _rounding(value, values, is_named or bool(own_statistics))
        matching = [one for one in own_statistics or _SUM_AND_MEAN if abs(one(values) - value) <= slack]
        if not matching:
            return None
        is_sum = math.fsum in matching and sum(map(bool, values)) > 1
        telling += is_sum or len(set(values)) > 1
        telling_sums += is_sum
    return _Fit(len(others), telling, telling_sums)


def _rounding(value: float, values: list[float], is_named: bool) -> float:
    """How far a typed mean may be off. Without a name to go by, only digits beyond the others' count as rounded."""
    decimals = _decimals(value)
    is_rounded = is_named or (decimals > 0 and decimals > max(map(_decimals, values[:_MOST_COMPARED])))
    return is_rounded * 0.5 * 10.0**-decimals + 1e-9 * abs(value)


def _decimals(value: float) -> int:
    exponent = Decimal(repr(value)).normalize().as_tuple().exponent
    return max(-int(exponent), 0)
