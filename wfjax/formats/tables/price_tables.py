"""Find the prices that go with the two lists: in tables of their own, inside a list, or in rates and skills."""

from collections import defaultdict
from itertools import product

from wfjax.formats.cells.labels import caseless_key
from wfjax.formats.cells.sheet import Sheet, Spot
from wfjax.formats.tables import words
from wfjax.formats.tables.captions import Captions, kind_named
from wfjax.formats.tables.columns import Columns
from wfjax.formats.tables.draft import Draft
from wfjax.formats.tables.grids import Edges, Grid, find_edges, grid_at, marked_pairs, marks_in, read_grid
from wfjax.formats.tables.lists import Listing
from wfjax.formats.tables.long_prices import find_long, match_long, pair_rows, read_long
from wfjax.formats.tables.names import Names
from wfjax.formats.tables.roles import PRICE_TABLES, Roles, misspelt_table
from wfjax.formats.tables.settings import RULES, take_settings
from wfjax.formats.tables.skills import listed_skills, qualify, read_skills, skilled_pairs, use_rate_cells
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
    read_named_prices(draft, roles)
    has_rate_and_skills = {"rate", "skills"} <= workers.at.keys()
    if not _is_settled(draft) and not has_rate_and_skills and workers.rows and jobs.rows:
        _read_other_sheets(draft, roles, jobs)
        for listing in workers, jobs:
            if not _is_settled(draft):
                _read_inside_list(draft, listing, jobs)
    if not _is_settled(draft) and workers.rows and jobs.rows:
        _read_from_workers(draft, workers, jobs)
    else:
        _note_unused_columns(draft, workers)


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
    if "skills" not in jobs.at:
        return None
    return Names("skill", sorted(set().union(*listed_skills(jobs).values())))


def _skill_edges(draft: Draft, sheet: Sheet, jobs: Listing) -> tuple[Edges, Names] | None:
    """Those of a matrix of the workers by the skills that the jobs need."""
    skills = _needed_skills(jobs)
    found = find_edges(sheet, draft.workers, skills) if skills else []
    return (found[0], skills) if skills and len(found) == 1 else None


def _read_skills_by_name(draft: Draft, grid: Grid, jobs: Listing) -> None:
    offered: dict[str, set[str]] = {worker: set() for worker in draft.workers}
    for worker, skill in marked_pairs(grid):
        offered[worker].add(caseless_key(skill))
    qualify(draft, skilled_pairs(offered, grid.sheet, jobs), grid.sheet.title)
    Captions(grid.sheet, grid.corner(), "skills").account_for(draft, "skills")


def _read_inside_list(draft: Draft, listing: Listing, jobs: Listing) -> None:
    """Further columns of the workers, named for jobs or for skills; or further columns of the jobs."""
    sheet, header, index, rows = listing
    workers_in_rows = listing is not jobs
    skills = _needed_skills(jobs) if workers_in_rows else None
    for names in filter(None, [skills, draft.sides(workers_in_rows)[1]]):
        free = [column for column in header.filled() if column not in index.values()]
        columns = {column: name for column in free if (name := names.get(sheet.text(header, column)))}
        edges = Edges(header, index["id"], workers_in_rows)
        grid = Grid(sheet, edges, [(row, name) for name, row in rows.items()], columns)
        if not columns or (names is skills and not marks_in(grid)):
            continue
        grid.use()
        if names is skills:
            _read_skills_by_name(draft, grid, jobs)
        else:
            read_grid(draft, grid, Captions(sheet, Spot("")))
        return


def _read_from_workers(draft: Draft, workers: Listing, jobs: Listing) -> None:
    sheet, has_durations = workers.sheet, "durations" in draft.origins
    if "skills" in workers.at or not has_durations:  # each worker may then be qualified for every job
        raise_faults(f"{sheet.title}: {fault}" for fault in size_faults(len(draft.workers), len(draft.jobs)))
    if "skills" in workers.at and (draft.rate_cells or not has_durations):
        qualify(draft, skilled_pairs(read_skills(workers), sheet, jobs), sheet.title)
    elif has_durations:
        qualify(draft, (), draft.origins["durations"])
        _note_unused_columns(draft, workers)
    elif draft.rate_cells or "hire_cost" in workers.at:
        qualify(draft, product(draft.workers, draft.jobs), "")
    else:
        fix = "add a column named rate or skills, or a table named costs or rates"
        sheet.fault(None, 0, f"has no prices; {fix}")


def _note_unused_columns(draft: Draft, workers: Listing) -> None:
    sheet, header, index, rows = workers
    if draft.rate_cells:
        use_rate_cells(draft.rate_cells)
        text = quote(sheet.text(*draft.rate_cells.header))
        sheet.note(*draft.rate_cells.header, f"the rate {text} was not used, as another table has the prices")
    if "skills" in index:
        sheet.use([header, *rows.values()], [index["skills"]])
        text = quote(sheet.text(header, index["skills"]))
        sheet.note(header, index["skills"], f"{text} was not used, as another table says who is qualified")
