"""Which sheet holds which table: by its name, by its headers, or else by the names that the sheets share."""

import difflib
from dataclasses import dataclass, field
from itertools import permutations
from typing import NoReturn

from wfjax.formats.cells.cell import Row
from wfjax.formats.cells.labels import Declared, label
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables import calendar_words, words
from wfjax.formats.tables.calendar_settings import calendar_setting_in
from wfjax.formats.tables.captions import corner_side, kind_named
from wfjax.formats.tables.columns import HEADER_ROWS, Columns, find_header, holds_numbers, ranked_columns, seen_header
from wfjax.formats.tables.day_grids import table_says
from wfjax.formats.tables.declared import read_flag
from wfjax.formats.tables.frames import Frame, find_bare_frame, find_frame
from wfjax.formats.tables.job_tables import JobTable, find_job_tables
from wfjax.formats.tables.limit_table import limits_header
from wfjax.formats.tables.long_prices import find_long
from wfjax.formats.tables.mentions import Match, Mentions
from wfjax.formats.tables.settings import RULES, setting_in
from wfjax.model.errors import InputError, quote

NOTES_SHEET = "read me"
PRICE_TABLES = ("durations", "costs", "rates")
TABLES = {
    "workers": ("workers", "worker", "staff", "employees"),
    "jobs": ("jobs", "job", "tasks"),
    "costs": ("costs", "cost"),
    "rates": ("rates", "rate"),
    "durations": ("durations", "duration"),
    "settings": ("settings", "setting", "limits"),
    "pinned": ("pinned", "pins"),
}

_SIDE_WORDS = {"workers": (words.WORKER, words.SUPPLY), "jobs": (words.JOB, words.DEMAND)}
_SHEET_WORDS = {"workers": words.STAFF_SHEET, "jobs": words.Words(words.JOB, calendar_words.SHIFT, "demand, cover")}
# Weaker signs of each list: one of these sets of columns.
_OTHER_SIGNS = {
    "workers": [
        [words.ID["worker"], words.Words(words.RATE, words.PAY, words.ROLE, words.SKILLS)],
        [words.HOURS, words.RATE],
    ],
    "jobs": [[calendar_words.START, calendar_words.END], [calendar_words.SHIFT, calendar_words.DATE]],
}
_NEARLY = 0.75  # of difflib's ratio
_MOST_COMPARED = 12  # sheets
_SURE_CLAIM = 3  # a weaker one counts only where the names that the sheets share say nothing
_FORMS = (
    "give the tables workers, jobs and costs as sheets or as a folder of CSV files; or one grid with a column named "
    "hours and a row named hours; or one matrix of costs without any hours"
)


@dataclass
class Roles:
    tables: dict[str, Sheet]  # by the name of the table
    others: list[Sheet]  # those that have no role yet
    whole: tuple[Sheet, Frame | Columns] | None = None  # the one sheet that holds workers, jobs and prices
    is_guessed: set[str] = field(default_factory=set)  # the tables whose sheet has another name

    def assign(self, table: str, sheet: Sheet) -> None:
        self.tables[table] = sheet
        self.others.remove(sheet)
        self.is_guessed.add(table)

    def forget(self, sheet: Sheet) -> None:
        """It has been read."""
        self.tables = {table: other for table, other in self.tables.items() if other is not sheet}
        self.others = [other for other in self.others if other is not sheet]

    def has_lists(self) -> bool:
        return _SIDE_WORDS.keys() <= self.tables.keys()


def table_of(sheet_name: str) -> str:
    return next((table for table, names in TABLES.items() if label(sheet_name) in names), "")


def is_table_name(sheet_name: str) -> bool:
    return _is_usual_name(sheet_name) or bool(misspelt_table(sheet_name))


def _is_usual_name(name: str) -> bool:
    is_list = any(name in spellings for spellings in (*_SHEET_WORDS.values(), words.SETTINGS_SHEET))
    return is_list or bool(table_of(name) or kind_named(name) or table_says(name))


def misspelt_table(sheet_name: str) -> str:
    if _is_usual_name(sheet_name):
        return ""
    return next(iter(difflib.get_close_matches(label(sheet_name), TABLES, 1, _NEARLY)), "")


def find_roles(sheets: list[Sheet], origin: str) -> Roles:
    roles = Roles({}, [])
    for sheet in sheets:
        table = table_of(sheet.name)
        table = "limits" if table in ("", "settings") and limits_header(sheet) else table
        if not table:
            roles.others.append(sheet)
        elif roles.tables.setdefault(table, sheet) is not sheet:
            sheet.fault(None, 0, f"is a second table of {table}; rename or delete one")
    if not roles.has_lists():
        roles.whole = _one_sheet(sheets, origin)
    for step in _lists_by_sure_words, _lists_by_structure, _lists_by_any_words:
        if not roles.has_lists() and not roles.whole:
            step(roles)
    if not roles.has_lists() and not roles.whole:
        candidates = [sheet for sheet in sheets if sheet is not roles.tables.get("limits")]
        roles.whole = _bare_matrix(candidates) or _refuse(sheets, roles, origin)
    if roles.whole:
        roles.forget(roles.whole[0])
    if "settings" not in roles.tables and (found := [sheet for sheet in roles.others if _holds_settings(sheet)]):
        roles.assign("settings", found[0])
    return roles


def _holds_settings(sheet: Sheet) -> bool:
    if label(sheet.name) == NOTES_SHEET or len(sheet.rows) > HEADER_ROWS:
        return False
    known = sum(setting_in(sheet, row) in RULES or _is_calendar_setting(sheet, row) for row in sheet.rows)
    return known > 0 and (sheet.name in words.SETTINGS_SHEET or known >= len(sheet.rows) - 1)


def _is_calendar_setting(sheet: Sheet, row: Row) -> bool:
    return len(row.filled(3)) == 2 and bool(calendar_setting_in(sheet, row))


def _one_sheet(sheets: list[Sheet], origin: str) -> tuple[Sheet, Frame] | None:
    found = [(sheet, frame) for sheet in sheets if (frame := find_frame(sheet))]
    found = [(sheet, frame) for sheet, frame in found if frame.has_plain_words(sheet)] or found
    if len(found) > 1:
        names = " and ".join(quote(sheet.name) for sheet, _ in found)
        raise InputError(f"{origin}: {names} each hold a whole problem; keep one in the file")
    return found[0] if found else None


def _lists_by_sure_words(roles: Roles) -> None:
    """Dates and times are as sure a sign as any word. Names that such sheets share say little about their roles."""
    _lists_by_words(roles, _SURE_CLAIM)
    candidates = [roles.tables["jobs"]] if "jobs" in roles.tables else roles.others[:_MOST_COMPARED]
    dated = [sheet for sheet in candidates if not table_says(sheet.name) and JobTable(sheet).is_dated]
    if dated:
        _lists_by_any_words(roles)
    if len(dated) == 1 and "jobs" not in roles.tables and dated[0] in roles.others:
        roles.assign("jobs", dated[0])


def _lists_by_any_words(roles: Roles) -> None:
    _lists_by_words(roles, 1)


def _lists_by_words(roles: Roles, least_claim: int) -> None:
    for table in _SIDE_WORDS:
        claims = [(_claim(sheet, table), sheet) for sheet in roles.others] if table not in roles.tables else []
        strongest = max((claim for claim, _ in claims), default=0)
        found = [sheet for claim, sheet in claims if claim >= least_claim and claim == strongest]
        # The demand and the times of its shifts may be two sheets, which find each other later.
        is_clear = len(found) == 1 or (
            table == "jobs" and len(found) == 2 and find_job_tables(found[0], found[1:]).shifts
        )
        if is_clear and len(roles.others) + len(roles.tables) > 1:
            roles.assign(table, found[0])


def _claim(sheet: Sheet, table: str) -> int:
    """How surely its words make the sheet that list; 0 for not at all."""
    names, hours = _SIDE_WORDS[table]
    if _has_pairs(sheet) and sheet.name not in names:  # prices or a plan
        return 0
    has_hours, is_about_days_off = find_header(sheet, [words.HOURS]) is not None, table_says(sheet.name) is not None
    signs = [
        not is_about_days_off and any(find_header(sheet, sign) for sign in _OTHER_SIGNS[table]),
        sheet.name in _SHEET_WORDS[table],
        names.occur_in(sheet.name) and has_hours,
        find_header(sheet, [hours]) is not None,
        find_header(sheet, [names, words.HOURS]) is not None,
        sheet.name in names or (isinstance(sheet.name, Declared) and sheet.name in _SHEET_WORDS[table]),
    ]
    return max((strength for strength, holds in enumerate(signs, 1) if holds), default=0)


def _has_pairs(sheet: Sheet) -> bool:
    """A column of people may also count them."""
    header = find_header(sheet, [words.WORKER, words.JOB])
    if header is None:
        return False
    column = ranked_columns(header, words.WORKER)[0]
    return sheet.text(header, column) not in words.PEOPLE or not holds_numbers(sheet.below(header), column)


def _lists_by_structure(roles: Roles) -> None:
    """Two sheets whose names stand along two edges of a third."""
    lists = {table: roles.tables.get(table) for table in _SIDE_WORDS}
    priced = [roles.tables[table] for table in PRICE_TABLES if table in roles.tables]
    known = [sheet for sheet in lists.values() if sheet]
    others = [sheet for sheet in roles.others if not table_says(sheet.name) or find_header(sheet, [words.HOURS])]
    mentions = [Mentions(sheet) for sheet in (*known, *priced, *others[:_MOST_COMPARED])]
    found = []
    for grid in (one for one in mentions if one.sheet not in known):
        matches = [(one.sheet, _match(one, grid)) for one in mentions if one is not grid and one.sheet not in priced]
        for (workers, down), (jobs, across) in permutations([entry for entry in matches if entry[1].found], 2):
            fits = lists["workers"] in (None, workers) and lists["jobs"] in (None, jobs) and down[1:] != across[1:]
            is_upright = (across.is_row or down.line < across.line and not down.is_row) == _has_workers_down(grid.sheet)
            found += [((down.found + across.found, is_upright), workers, jobs, grid.sheet)] if fits else []
    if not found:
        return
    _, workers, jobs, grid_sheet = max(found, key=lambda entry: entry[0])
    for table, sheet in ("workers", workers), ("jobs", jobs):
        if lists[table] is None:
            roles.assign(table, sheet)
            why = f"its names match those of {quote(grid_sheet.name)}"
            sheet.note(
                None, 0, f"was read as the {table}, as {why}; if that is wrong, name the tables workers and jobs"
            )


def _match(listing: Mentions, grid: Mentions) -> Match:
    """Of the column whose names the grid has most of. It takes half of them, but for a header."""
    matches = [(grid.best_match(keys), keys) for keys in listing.columns if keys]
    enough = [match for match, keys in matches if 2 * match.found >= len(keys) - 1]
    return max(enough, key=lambda match: (match.found, -match.line), default=Match(0, 0, False))


def _has_workers_down(grid: Sheet) -> bool:
    sides = (corner_side(grid.text(row, row.first_filled())) for row in grid.rows[:HEADER_ROWS])
    return next(filter(None, sides), "worker") == "worker"


def _bare_matrix(sheets: list[Sheet]) -> tuple[Sheet, Frame | Columns] | None:
    """It must be alone: another sheet with numbers might hold the hours."""
    aside = [sheet for sheet in sheets if table_of(sheet.name) in ("settings", "pinned") or _holds_settings(sheet)]
    candidates = [sheet for sheet in sheets if sheet not in aside and label(sheet.name) != NOTES_SHEET]
    if len(candidates) > 1:
        candidates = [sheet for sheet in candidates if any(row.has_number() for row in sheet.rows[:HEADER_ROWS])]
    if len(candidates) > 1 and all(table_of(sheet.name) in ("costs", "rates") for sheet in candidates):
        candidates = candidates[:1]
    if len(candidates) != 1:
        return None
    (sheet,) = candidates
    if long := find_long(sheet, ""):
        return None if find_header(sheet, [words.HOURS]) else (sheet, long)
    frame = find_bare_frame(sheet)
    return (sheet, frame) if frame else None


def _refuse(sheets: list[Sheet], roles: Roles, origin: str) -> NoReturn:
    missing = next(table for table in _SIDE_WORDS if table not in roles.tables)
    near = "".join(f" (is it {quote(sheet.name)}?)" for sheet in sheets if misspelt_table(sheet.name) == missing)
    faults = [f"{origin}: has no table named {missing}{near}; {_FORMS}"]
    named = {sheet: table for table, sheet in roles.tables.items()}
    for sheet in sheets[:_MOST_COMPARED]:
        role = f"seems to hold the {named[sheet]}" if sheet in named else "is no table that wfjax knows"
        fix = "" if sheet in named else f"; if it has the {missing}, give {read_flag(sheet.name, missing)}"
        faults.append(f"{sheet.title}: {role}; {seen_header(sheet)}{fix}")
    raise InputError(*faults)
