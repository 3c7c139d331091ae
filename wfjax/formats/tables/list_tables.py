"""A problem that has a list of workers and a list of work, with the tables that go with them."""

from wfjax.formats.cells.labels import caseless_key, label
from wfjax.formats.cells.sheet import Sheet
from wfjax.formats.tables.away_tables import read_away_table
from wfjax.formats.tables.calendar_settings import states_days, take_calendar_settings
from wfjax.formats.tables.columns import HEADER_ROWS
from wfjax.formats.tables.day_grids import Says, ShiftTimes, table_says
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.job_list import read_jobs
from wfjax.formats.tables.job_tables import find_job_tables
from wfjax.formats.tables.lists import Listing, list_columns, may_have_hours
from wfjax.formats.tables.mentions import Mentions
from wfjax.formats.tables.price_tables import read_all_prices
from wfjax.formats.tables.roles import NOTES_SHEET, PRICE_TABLES, Roles
from wfjax.formats.tables.rule_words import rule_named
from wfjax.formats.tables.settings import read_settings_sheet
from wfjax.formats.tables.staff_days import read_staff_days
from wfjax.formats.tables.unread import note_unread_columns
from wfjax.formats.tables.word_lists import split_words
from wfjax.formats.tables.worker_limits import WorkerLimits
from wfjax.formats.tables.worker_list import note_hours_in_all, read_workers
from wfjax.model.errors import raise_faults
from wfjax.model.schema import WEEKDAYS
from wfjax.model.validation import size_faults


def read_lists(draft: Draft, roles: Roles, origin: str) -> bool:
    """False, with a fault, if either list cannot be read."""
    for sheet, sizes in _sizes(roles):
        raise_faults(f"{sheet.title}: {fault}" for fault in size_faults(*sizes, 0))
    others = [sheet for sheet in roles.others if label(sheet.name) != NOTES_SHEET]
    tables, limits = find_job_tables(roles.tables["jobs"], others), WorkerLimits(draft)
    for table in filter(None, tables):
        roles.others = [sheet for sheet in roles.others if sheet is not table.sheet]
    tables.work.needs_dates = _speaks_of_days(roles)
    if tables.shifts is None:
        tables.work.check_has_times()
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
    if (
        tables.work.is_dated
        and not tables.work.when.has_both_ends
        and not tables.work.has_times
        and not work.shift_times
    ):
        for fields in draft.fields["worker"].values():  # a job on one stated day may well lie on a weekend
            fields["workdays"] = list(WEEKDAYS)
    if draft.keeps_words:
        _read_days(draft, roles, workers, work.shift_times)
    read_all_prices(draft, roles, workers, work.jobs)
    limits.take_columns(workers)
    draft.limits += limits.limits()
    shared = {"worker": _unread_words(work.jobs), "job": _unread_words(workers)}
    for what, listing in ("worker", workers), ("job", work.jobs):
        note_unread_columns(listing.sheet, listing.header, listing.rows.values(), what, shared[what])
    return True


def _sizes(roles: Roles) -> list[tuple[Sheet, tuple[int, int]]]:
    """The fewest workers and jobs that the rows of each list can give."""
    workers, jobs = roles.tables["workers"], roles.tables["jobs"]
    return [(workers, (len(workers.rows) - HEADER_ROWS, 0)), (jobs, (0, len(jobs.rows) - HEADER_ROWS))]


def _speaks_of_days(roles: Roles) -> bool:
    """Whether workers have hours for each day, or there is a table of their days off."""
    sheet, header, _ = list_columns(roles.tables["workers"], "worker")
    rules = (rule_named(sheet.text(header, column)) for column in header.filled())
    has_days_off = any(table_says(other.name) is Says.AWAY for other in roles.others)
    return has_days_off or any(rule and rule.period == "day" for rule in rules)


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
