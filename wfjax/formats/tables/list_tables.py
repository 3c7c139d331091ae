"""A problem that has a list of workers and a list of work, with the tables that go with them."""

from wfjax.formats.cells.labels import caseless_key, label
from wfjax.formats.tables.away_tables import read_away_table
from wfjax.formats.tables.calendar_settings import states_days, take_calendar_settings
from wfjax.formats.tables.day_grids import ShiftTimes
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.job_list import read_jobs
from wfjax.formats.tables.job_tables import find_job_tables
from wfjax.formats.tables.lists import Listing, may_have_hours
from wfjax.formats.tables.mentions import Mentions
from wfjax.formats.tables.price_tables import read_all_prices
from wfjax.formats.tables.roles import NOTES_SHEET, PRICE_TABLES, Roles
from wfjax.formats.tables.settings import read_settings_sheet
from wfjax.formats.tables.staff_days import read_staff_days
from wfjax.formats.tables.unread import note_unread_columns
from wfjax.formats.tables.word_lists import split_words
from wfjax.formats.tables.worker_limits import WorkerLimits
from wfjax.formats.tables.worker_list import note_hours_in_all, read_workers
from wfjax.model.errors import raise_faults
from wfjax.model.validation import size_faults


def read_lists(draft: Draft, roles: Roles, origin: str) -> bool:
    """False, with a fault, if either list cannot be read."""
    others = [sheet for sheet in roles.others if label(sheet.name) != NOTES_SHEET]
    tables, limits = find_job_tables(roles.tables["jobs"], others), WorkerLimits(draft)
    for table in filter(None, tables):
        roles.others = [sheet for sheet in roles.others if sheet is not table.sheet]
    settings = roles.tables.get("settings")
    draft.is_dated = tables.is_dated or (settings is not None and states_days(settings))
    draft.has_hours = draft.is_dated or any(
        may_have_hours(roles.tables[f"{what}s"], what) for what in ("worker", "job")
    )
    if settings and draft.keeps_words:
        take_calendar_settings(draft, settings, limits)
    if settings:
        read_settings_sheet(draft, settings, is_named="settings" not in roles.is_guessed)

    named = [roles.tables[table] for table in PRICE_TABLES if table in roles.tables]
    referring = [Mentions(sheet) for sheet in named or others if sheet is not tables.work.sheet]
    workers = read_workers(draft, roles.tables["workers"], referring, tables.skill_words())
    work = read_jobs(draft, tables, workers, referring)
    raise_faults(f"{origin}: {fault}" for fault in size_faults(len(draft.workers), len(draft.jobs), 0))
    if not workers or not work:
        return False
    if draft.keeps_words:
        _read_days(draft, roles, workers, work.shift_times)
    read_all_prices(draft, roles, workers, work.jobs)
    limits.take_columns(workers)
    draft.limits += limits.limits()
    shared = {"worker": _unread_words(work.jobs), "job": _unread_words(workers)}
    for what, listing in ("worker", workers), ("job", work.jobs):
        note_unread_columns(listing.sheet, listing.header, listing.rows.values(), what, shared[what])
    return True


def _read_days(draft: Draft, roles: Roles, workers: Listing, shift_times: ShiftTimes) -> None:
    note_hours_in_all(draft, workers)
    read_staff_days(draft, workers, shift_times)
    for sheet in list(roles.others):
        if read_away_table(draft, sheet, shift_times):
            roles.forget(sheet)


def _unread_words(listing: Listing) -> set[str]:
    """Caseless: those of its skills, and of the columns that have no meaning."""
    sheet, header, index, rows, skills = listing
    free = [
        column
        for column in header.filled()
        if column not in index.values() and not sheet.ledger.is_used(header, column)
    ]
    texts = {sheet.text(row, column) for column in free for row in rows.values()}
    listed = {skill for own in (skills or {}).values() for skill in own}
    return {caseless_key(word) for text in texts | listed for word in split_words(text)}
