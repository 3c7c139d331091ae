"""A small filled-in workbook that explains itself."""

from pathlib import Path

from wfjax.formats.cells.xlsx_writer import write_workbook
from wfjax.formats.tables.problem_sheets import problem_sheets
from wfjax.formats.tables.roles import NOTES_SHEET
from wfjax.model.entries import Job, Worker
from wfjax.model.problem import Problem

WORKSHOP = Problem(
    name="workshop",
    min_hours=8,
    max_jobs=2,
    max_workers=4,
    jobs=[Job("wiring", 30), Job("welding", 44), Job("painting", 16), Job("assembly", 36), Job("testing", 12)],
    workers=[
        Worker("electrician", 40, {"wiring": 40, "testing": 25, "assembly": 60}),
        Worker("welder", 36, {"welding": 50, "assembly": 55}),
        Worker("painter", 24, {"painting": 20, "assembly": 45}),
        Worker("fitter", 40, {"assembly": 35, "welding": 65, "painting": 40, "testing": 30}),
        Worker("apprentice", 30, {"painting": 15, "assembly": 30, "testing": 20}),
        Worker("contractor", 50, {"wiring": 70, "welding": 80}, {"wiring": 1.5, "welding": 2}),
    ],
)

_NOTES = [
    ["sheet", "what to put there"],
    [
        "workers",
        "One row for each worker: an id of your choice, and the hours that they have. The rest is optional.",
    ],
    ["", "hire_cost: paid once if the worker is used at all. min_total_hours: the hours that they must get."],
    ["", "max_jobs: the most jobs for this worker, in place of the setting."],
    ["jobs", "One row for each job: an id, and the hours that it needs. 7.5 and 7:30 both work."],
    ["", "crew: exactly so many workers do it, in equal shares. 1 never splits it. Empty allows any split."],
    ["costs", "What a worker costs on a job, paid once. Empty or - means not qualified; 0 means free."],
    ["rates", "What a worker costs on a job for each hour. A price on either sheet qualifies them."],
    ["durations", "The hours that a worker would need for all of a job. Empty means the job's own hours."],
    ["", "A duration qualifies the worker, as a price does."],
    ["settings", "min_hours: the shortest useful stint. Leave a value empty for no limit."],
    ["", "max_jobs: the most jobs for one worker. max_workers: the most workers to use."],
    ["", "crew: that of each job without its own. maximize: yes if the prices are scores or earnings."],
    ["pinned", "Assignments that the plan must keep as they are. It may stay empty."],
    [],
    ["then", "Save this file, and run: wfjax solve FILE.xlsx --out plan.xlsx"],
]


def write_template(target: Path) -> None:
    write_workbook(target, {NOTES_SHEET: [*_NOTES], **problem_sheets(WORKSHOP, with_blanks=True)})
