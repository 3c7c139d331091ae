"""The operator's limits, checked on the message itself, before anything is allocated or compiled."""

from collections import Counter
from collections.abc import Iterator, Sequence

from wfjax.model.errors import raise_faults
from wfjax.model.limits import most_grid_cells
from wfjax.model.options import EXCHANGE
from wfjax.model.schema import WORKER_MAPS
from wfjax.runtime.threads import chosen_threads
from wfjax.v1 import planner_pb2 as pb
from wfjax_server.settings import Settings

Request = pb.SolveRequest | pb.SolveManyRequest | pb.StudyRequest | pb.CheckRequest | pb.AnalyzeRequest


def admit(request: Request, settings: Settings) -> int:
    """The request's estimated memory in bytes, if it is within every limit."""
    problems: Sequence[pb.Problem] = ()
    options: Sequence[pb.Options] = ()
    variants: Sequence[pb.Variant] = ()
    if isinstance(request, pb.SolveManyRequest):
        problems, options, variants = request.problems, [request.options], request.variants
        raise_faults(_faults({"problems": max(len(problems), len(variants))}, settings))
    elif isinstance(request, pb.StudyRequest):
        problems, options = request.problems, [contender.options for contender in request.algorithms]
    elif not isinstance(request, pb.AnalyzeRequest):
        problems, options = [request.problem], [request.options] if isinstance(request, pb.SolveRequest) else []
    solves, added = len(problems) + len(variants), _most_added(problems, variants)
    sizes = {
        "workers": max((len(problem.workers) for problem in problems), default=0) + added["workers"],
        "jobs": max((len(problem.jobs) for problem in problems), default=0) + added["jobs"],
        "runs": solves * sum(max(one.runs, 1) for one in options),
        "ants": max((one.ants for one in options), default=0),
        "seconds": solves * sum(one.time_limit for one in options),
    }
    raise_faults(_faults(sizes, settings))
    at_once = min(solves, chosen_threads(settings.threads)) if isinstance(request, pb.SolveManyRequest) else 1
    memory = 12 * request.ByteSize() + (_search_bytes(problems, options, sizes, added, at_once) if options else 0)
    if isinstance(request, pb.AnalyzeRequest):
        criteria = max((len(row.values) for table in request.tables for row in table.values[:1]), default=0)
        memory += criteria**2 * (600 + 16 * request.resamples + 50 * len(request.tables))
    raise_faults(_faults({"memory_mb": -(-memory >> 20)}, settings))
    return memory


def _most_added(problems: Sequence[pb.Problem], variants: Sequence[pb.Variant]) -> Counter[str]:
    """The most workers, jobs and limits that any one variant adds."""
    most = Counter[str]()
    for field, key in ("workers", "id"), ("jobs", "id"), ("limits", "name"):
        known = {getattr(entry, key) for entry in getattr(problems[0], field)} - {""} if problems and variants else ()
        for variant in variants:
            entries = variant.set.fields[field].list_value.values if field in variant.set.fields else ()
            names = (entry.struct_value.fields.get(key) for entry in entries)
            most[field] = max(most[field], sum(name is None or name.string_value not in known for name in names))
    return most


def _search_bytes(
    problems: Sequence[pb.Problem],
    options: Sequence[pb.Options],
    sizes: dict[str, float],
    added: Counter[str],
    at_once: int,
) -> int:
    """So many problems are searched `at_once`."""
    new_pairs = int(added["workers"] * sizes["jobs"] + added["jobs"] * sizes["workers"])
    pairs = max(map(_entries, problems), default=0) + new_pairs
    nodes, cells = sizes["workers"] + sizes["jobs"], sizes["workers"] * sizes["jobs"]
    if all(one.algorithm in ("", EXCHANGE) for one in options):  # only the paper's ants always hold full tables
        cells = min(cells, most_grid_cells(pairs))
    ant = 2000 * nodes + cells / 2
    terms = max(map(_terms, problems), default=0) + 4 * added["limits"] * pairs
    one_search = 150 * pairs + 100 * terms + 40 * cells + max(sizes["ants"], 20) * ant
    return int(at_once * one_search + 32 * sizes["runs"] * nodes)


def _entries(problem: pb.Problem) -> int:
    """A worker with a rate may be qualified for every job."""
    listed = sum(len(getattr(worker, name)) for worker in problem.workers for name in WORKER_MAPS)
    by_rate = sum(worker.HasField("rate") for worker in problem.workers)
    return listed + (_skilled_pairs(problem) if by_rate else 0)


def _skilled_pairs(problem: pb.Problem) -> int:
    """At most. A job suits no more workers than have the rarest of its skills."""
    rated = [worker for worker in problem.workers if worker.HasField("rate")]
    holders = Counter(skill for worker in rated for skill in set(worker.skills))
    return sum(min((holders[skill] for skill in job.skills), default=len(rated)) for job in problem.jobs)


def _terms(problem: pb.Problem) -> int:
    """Roughly, of its table of rows: a pair is in a few sums of each broad limit."""
    broad = sum(not limit.workers and not limit.jobs for limit in problem.limits)
    has_table = problem.limits or any(job.HasField("start") for job in problem.jobs)
    return _entries(problem) * (4 + 4 * broad) if has_table else 0


def _faults(sizes: dict[str, float], settings: Settings) -> Iterator[str]:
    for name, size in sizes.items():
        if size > (most := getattr(settings, f"max_{name}")):
            field = {"seconds": "time_limit", "memory_mb": "estimated memory (MiB)"}.get(name, name)
            flag = f"--max-{name.replace('_', '-')}"
            yield f"{field}: {size:,.15g} is past this server's limit of {most:,.15g}; ask for less, or raise {flag}"
