"""Who is qualified for what, where no table has a price for each pair, and the one rate that each worker has."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

from wfjax.formats.cells.cell import Row, is_blank
from wfjax.formats.cells.labels import caseless_key
from wfjax.formats.cells.marks import says_no_value
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables.captions import check_rate_titles
from wfjax.formats.tables.draft import Draft, RateCells
from wfjax.formats.tables.lists import Listing
from wfjax.formats.tables.quantities import check_header_unit, read_required
from wfjax.model.errors import quote, suggest
from wfjax.model.limits import MAX_HINTS, MAX_MONEY

Pair = tuple[str, str]  # a worker and a job
Skills = Mapping[str, set[str]]  # by worker or by job

_SEPARATOR = re.compile(r"[,;|\n]")
_WEAK_SEPARATOR = re.compile(r"[/+&]| and ")  # which may also be part of one skill, as in CI/CD


def qualify(draft: Draft, pairs: Iterable[Pair], origin: str) -> None:
    """At the worker's own rate, which holds for the jobs on which they have a duration too; or else for free."""
    if draft.rate_cells is None:
        for worker, job in pairs:
            draft.prices["costs"][worker][job] = 0
        draft.origins["skills"] = origin
        return
    rates = _read_rates(draft.rate_cells)
    timed = [(worker, job) for worker, durations in draft.prices["durations"].items() for job in durations]
    for some in pairs, timed:
        for worker, job in some:
            draft.prices["rates"][worker][job] = rates[worker]
    draft.origins |= {"skills": origin, "rates": draft.rate_cells.sheet.title}
    draft.rate_cells = None


def read_skills(listing: Listing) -> dict[str, set[str]]:
    """Those in the list's column of skills, by id."""
    sheet, column = listing.sheet, listing.at["skills"]
    sheet.use([listing.header, *listing.rows.values()], [column])
    for row in listing.rows.values():
        if not is_blank(row.cell(column)):
            sheet.name_in(row, column, "skill")  # for the fault, if the cell holds an error
    return listed_skills(listing)


def listed_skills(listing: Listing) -> dict[str, set[str]]:
    return {name: _skills_in(listing.sheet, row, listing.at["skills"]) for name, row in listing.rows.items()}


def skilled_pairs(offered: Skills, workers_sheet: Sheet, jobs: Listing) -> Iterator[Pair]:
    """A worker is qualified for each job whose skills they all have. Without that column, a job's skill is its id."""
    needs = read_skills(jobs) if "skills" in jobs.at else {job: {caseless_key(job)} for job in jobs.rows}
    needed = set().union(*needs.values())
    holders: dict[str, set[str]] = defaultdict(set)
    for worker, skills in offered.items():
        for skill in skills:
            for one in [skill] if skill in needed else [skill, *_parts(skill)]:
                holders[one].add(worker)
    known, hints = set(holders), MAX_HINTS
    for job, row in jobs.rows.items():
        column = jobs.at.get("skills", jobs.at["id"])
        skills = _as_offered(needs[job], known, jobs.sheet, row, column)
        needed |= skills
        for skill in sorted(skills - known):
            hints -= 1
            fix = (suggest(skill, known) if hints >= 0 else "") or "; give it to a worker, or delete it here"
            jobs.sheet.fault(row, column, f"no worker has the skill {quote(skill)}{fix}")
        for worker in set.intersection(*(holders[skill] for skill in skills)) if skills else offered:
            yield worker, job
    _note_near_misses(workers_sheet, known - needed, needed)


def _as_offered(skills: set[str], known: Collection[str], sheet: Sheet, row: Row, column: int) -> set[str]:
    found = set()
    for skill in skills:
        parts = _parts(skill)
        if skill not in known and len(parts) > 1 and all(part in known for part in parts):
            sheet.note(row, column, f"{quote(skill)} was read as {len(parts)} skills, of which a worker needs all")
            found.update(parts)
        else:
            found.add(skill)
    return found


def _note_near_misses(sheet: Sheet, unneeded: set[str], needed: set[str]) -> None:
    single = (skill for skill in sorted(unneeded) if needed.isdisjoint(_parts(skill)))
    for skill, _ in zip(single, range(MAX_HINTS), strict=False):
        if hint := suggest(skill, needed):
            sheet.note(None, 0, f"no job needs the skill {quote(skill)}{hint}")


def _parts(skill: str) -> list[str]:
    return [part.strip() for part in _WEAK_SEPARATOR.split(skill) if part.strip()]


def _skills_in(sheet: Sheet, row: Row, column: int) -> set[str]:
    if says_no_value(row.cell(column)):
        return set()
    return {caseless_key(skill) for skill in _SEPARATOR.split(sheet.text(row, column))} - {""}


def _read_rates(cells: RateCells) -> dict[str, float]:
    sheet = cells.sheet
    check_header_unit(sheet, *cells.header, "rate")
    use_rate_cells(cells)
    check_rate_titles(sheet)
    return {
        worker: read_required(sheet, row, column, "rate", most=MAX_MONEY, empty="give the hourly rate") or 0
        for worker, (row, column) in cells.by_worker.items()
    }


def use_rate_cells(cells: RateCells) -> None:
    """They are one row or one column."""
    places = [cells.header, *cells.by_worker.values()]
    cells.sheet.use({row.number: row for row, _ in places}.values(), {column for _, column in places})
