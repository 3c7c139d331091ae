"""Find the prices that go with the two lists: in tables of their own, inside a list, or in rates and skills."""

from collections import defaultdict
from itertools import product

from wfjax.formats.cells.labels import caseless_key
from wfjax.formats.cells.sheet import Sheet, Spot
from wfjax.formats.tables import words
from wfjax.formats.tables.captions import Captions, kind_named
from wfjax.formats.tables.columns import Columns, find_header, name_columns, seen_header
from wfjax.formats.tables.declared import read_flag
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.grids import Edges, Grid, find_edges, grid_at, marked_pairs, marks_in, read_grid
from wfjax.formats.tables.lists import Listing
from wfjax.formats.tables.long_prices import find_long, match_long, pair_rows, read_long
from wfjax.formats.tables.names import Names
from wfjax.formats.tables.rate_cards import take_rate_card
from wfjax.formats.tables.roles import PRICE_TABLES, Roles, misspelt_table
from wfjax.formats.tables.settings import RULES, take_settings
from wfjax.formats.tables.skills import apply_skills, qualify
from wfjax.formats.tables.word_lists import words_in
from wfjax.formats.tables.worker_rates import read_rates, use_rate_cells
from wfjax.model.errors import quote, raise_faults
from wfjax.model.validation import size_faults

_PLAN_SHEETS = words.Words("plan, assignments, schedule, solution, result, results")
_NAMING_FIX = "name it costs, rates, durations or skills"


def read_named_prices(draft: Draft, roles: Roles) -> None:
    """The durations come first, as a worker's one rate holds for them."""
    alone = not {"costs", "rates"} <= roles.tables.keys()
    for kind in PRICE_TABLES:
        if kind in roles.tables:
            read_price_sheet(draft, roles.tables[kind], kind, alone=alone or kind == "durations")


def read_all_prices(draft: Draft, roles: Roles, workers: Listing, jobs: Listing) -> None:
    _find_rate_card(draft, roles, workers)
    workers = _with_listed_skills(draft, roles, workers)
    read_named_prices(draft, roles)
    has_rate_and_skills = draft.rate_cells is not None and workers.skills is not None
    if not _is_settled(draft) and not has_rate_and_skills and workers.rows and jobs.rows:
        _read_other_sheets(draft, roles, jobs)
        for listing in workers, jobs:
            if not _is_settled(draft):
                _read_inside_list(draft, listing, workers_in_rows=listing is workers)
    if draft.keeps_words:
        _keep_as_fields(draft, workers, jobs)
    elif not _is_settled(draft) and workers.rows and jobs.rows:
        _read_from_workers(draft, roles, workers, jobs)
    else:
        _read_beside_prices(draft, workers, jobs)


def _with_listed_skills(draft: Draft, roles: Roles, workers: Listing) -> Listing:
    """From a sheet that has a row for each worker and skill, or lists them in a cell."""
    for sheet in (sheet for sheet in roles.others if kind_named(sheet.name) == "skills" and workers.skills is None):
        if header := find_header(sheet, [words.ID["worker"], words.SKILLS]):
            columns = name_columns(sheet, header, {"worker": words.ID["worker"], "skills": words.SKILLS})
            skills: dict[str, list[str]] = {worker: [] for worker in draft.workers}
            for row in sheet.below(header):
                if worker := draft.workers.find(sheet, row, columns.at["worker"]):
                    skills[worker] += words_in(sheet, row, [columns.at["skills"]])
            sheet.use([header, *sheet.below(header)], columns.at.values())
            roles.forget(sheet)
            return workers._replace(skills=skills)
    return workers


def _find_rate_card(draft: Draft, roles: Roles, workers: Listing) -> None:
    named = [roles.tables[kind] for kind in ("rates", "costs") if kind in roles.tables]
    for sheet in [*named, *roles.others] if draft.rate_cells is None else ():
        if take_rate_card(draft, sheet, workers):
            roles.forget(sheet)
            return


def read_price_sheet(draft: Draft, sheet: Sheet, named_kind: str, *, alone: bool = True) -> None:
    draft.has_price_table |= named_kind != "durations"
    layout = _find_layout(draft, sheet, named_kind)
    if isinstance(layout, Columns):
        rows = pair_rows(layout, draft.workers)
        take_settings(draft, sheet, RULES)
        read_long(draft, layout, rows, named_kind, alone=alone)
    elif len(layout) == 1:
        grid = grid_at(sheet, layout[0], *draft.sides(layout[0].workers_in_rows))
        take_settings(draft, sheet, RULES)
        read_grid(draft, grid, Captions(sheet, grid.corner(), named_kind, alone=alone))
    elif layout:
        fix = "type worker in this corner if the rows are workers, or job if they are jobs"
        sheet.fault(layout[0].header, layout[0].name_column, f"workers and jobs have the same ids; {fix}")
    else:
        fix = "give a grid with the workers' and jobs' ids along its edges, or the columns worker, job and cost or rate"
        sheet.fault(None, 0, f"no names here match the workers and the jobs; {fix}")


def _find_layout(draft: Draft, sheet: Sheet, named_kind: str) -> Columns | list[Edges]:
    return find_long(sheet, named_kind) or match_long(sheet, draft) or find_edges(sheet, draft.workers, draft.jobs)


def _is_settled(draft: Draft) -> bool:
    """Whether a table of prices or of skills was read, or was at fault."""
    return not draft.origins.keys().isdisjoint(("costs", "rates", "skills")) or draft.has_price_table


def _read_other_sheets(draft: Draft, roles: Roles, jobs: Listing) -> None:
    """Those whose name says what they hold; or else the only one whose names match."""
    candidates = [sheet for sheet in roles.others if sheet.name not in _PLAN_SHEETS and not misspelt_table(sheet.name)]
    matching = [sheet for sheet in candidates if _find_layout(draft, sheet, "") or _skill_edges(draft, sheet, jobs)]
    by_kind: dict[str, list[Sheet]] = defaultdict(list)
    for sheet in matching:
        by_kind[kind_named(sheet.name)].append(sheet)
    priced = by_kind["costs"] + by_kind["rates"]
    chosen = priced or by_kind["skills"] or by_kind[""]
    if len(chosen) > 1 and not (len(by_kind["costs"]) == len(by_kind["rates"]) == 1):
        others = " and ".join(quote(sheet.name) for sheet in chosen[1:])
        chosen[0].fault(None, 0, f"may hold the prices, but so may {others}; {_NAMING_FIX}, or delete it")
        draft.has_price_table = True
        return
    for sheet in (by_kind["durations"][:1] if "durations" not in roles.tables else []) + chosen:
        roles.others.remove(sheet)
        _read_other_sheet(draft, sheet, jobs, alone=len(chosen) == 1)


def _read_other_sheet(draft: Draft, sheet: Sheet, jobs: Listing, *, alone: bool) -> None:
    kind = kind_named(sheet.name)
    if kind in ("", "skills") and (found := _skill_edges(draft, sheet, jobs)):
        edges, skills = found
        sides = (draft.workers, skills) if edges.workers_in_rows else (skills, draft.workers)
        grid = grid_at(sheet, edges, *sides, known_only=True)
        if kind or marks_in(grid):
            _read_skills_by_name(draft, grid, jobs)
            return
        sheet.start_again()
    before = set(draft.origins)
    read_price_sheet(draft, sheet, kind, alone=alone)
    read = [name for name in draft.origins if name not in before and draft.origins[name] == sheet.title]
    if not kind and read == ["costs"] and draft.rate_cells:
        sheet.fault(None, 0, f"has numbers for the workers and jobs, who have rates already; {_NAMING_FIX}")
    elif not kind and read:
        sheet.note(None, 0, f"was read as the {read[0]}, as its names match; if that is wrong, {_NAMING_FIX}")


def _needed_skills(jobs: Listing) -> Names | None:
    by_key = {caseless_key(skill): skill for skills in (jobs.skills or {}).values() for skill in skills}
    return Names("skill", by_key.values()) if by_key else None


def _skill_edges(draft: Draft, sheet: Sheet, jobs: Listing) -> tuple[Edges, Names] | None:
    """Those of a matrix of the workers by the skills that the jobs need."""
    skills = _needed_skills(jobs)
    found = find_edges(sheet, draft.workers, skills) if skills else []
    return (found[0], skills) if skills and len(found) == 1 else None


def _read_skills_by_name(draft: Draft, grid: Grid, jobs: Listing) -> None:
    offered: dict[str, list[str]] = {worker: [] for worker in draft.workers}
    for worker, skill in marked_pairs(grid):
        offered[worker].append(skill)
    apply_skills(draft, offered, grid.sheet, jobs)
    Captions(grid.sheet, grid.corner(), "skills").account_for(draft, "skills")


def _read_inside_list(draft: Draft, listing: Listing, *, workers_in_rows: bool) -> None:
    """Further columns of the workers that are named for jobs, or the other way round."""
    sheet, header, index, rows, _ = listing
    names, free = draft.sides(workers_in_rows)[1], Columns(sheet, header, index).free()
    if columns := {column: name for column in free if (name := names.get(sheet.text(header, column)))}:
        edges = Edges(header, index.get("id", 0), workers_in_rows)
        grid = Grid(sheet, edges, [(row, name) for name, row in rows.items()], columns)
        grid.use()
        read_grid(draft, grid, Captions(sheet, Spot("")))


def _keep_as_fields(draft: Draft, workers: Listing, jobs: Listing) -> None:
    """As in JSON, a worker's rate then holds for each job whose skills they have, beside any table of prices."""
    has_prices = draft.has_price_table or any(any(table.values()) for table in draft.prices.values())
    if "skills" not in draft.origins and (workers.skills is not None or jobs.skills is not None):
        apply_skills(draft, workers.skills or {}, workers.sheet, jobs)
    draft.possible_rates *= not has_prices
    if read_rates(draft, may_be_empty=has_prices):
        for worker, rate in draft.rates.items():
            draft.fields["worker"][worker]["rate"] = rate
    elif not has_prices:
        for fields in draft.fields["worker"].values():
            fields["rate"] = 0


def _read_from_workers(draft: Draft, roles: Roles, workers: Listing, jobs: Listing) -> None:
    sheet, has_durations = workers.sheet, "durations" in draft.origins
    if workers.skills is not None and (draft.rate_cells or not has_durations):
        apply_skills(draft, workers.skills, sheet, jobs)
    elif has_durations:
        qualify(draft, (), draft.origins["durations"])
        _read_beside_prices(draft, workers, jobs)
    elif draft.rate_cells or draft.possible_rates or "hire_cost" in workers.at:
        raise_faults(f"{sheet.title}: {fault}" for fault in size_faults(len(draft.workers), len(draft.jobs)))
        qualify(draft, product(draft.workers, draft.jobs), "")
        _note_unused_skills(jobs, "no worker has any")
    else:
        fix = "add a column named rate or skills, or a table named costs or rates"
        example = f"; {read_flag('HEADER', 'rate')} says which column is the rate"
        sheet.fault(None, 0, f"has no prices, as {seen_header(sheet)}; {fix}{example}")
        for other in roles.others:
            other.fault(
                None, 0, f"was not read as prices, as its names are not those of the lists: {seen_header(other)}"
            )


def _read_beside_prices(draft: Draft, workers: Listing, jobs: Listing) -> None:
    """Skills on both sides rule out pairs that have a price."""
    if draft.rate_cells:
        use_rate_cells(draft.rate_cells)
        sheet, header, _ = draft.rate_cells
        sheet.note(*header, f"the rate {quote(sheet.text(*header))} was not used, as another table has the prices")
    if "skills" in draft.origins or workers.skills is None or jobs.skills is None:
        _note_unused_skills(workers, "another table says who is qualified")
        if "skills" not in draft.origins:
            _note_unused_skills(jobs, "no worker has any")
    else:
        apply_skills(draft, workers.skills, workers.sheet, jobs)


def _note_unused_skills(listing: Listing, why: str) -> None:
    sheet, header, index, *_ = listing
    for column in (column for name, column in index.items() if name.startswith(("skills", "role", "mark"))):
        sheet.note(header, column, f"{quote(sheet.text(header, column))} was not used, as {why}")
