"""The library's calls. JAX is loaded only once a colony has to run."""

import importlib
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TYPE_CHECKING, Any, Unpack, cast

from wfjax.formats.cells.files import FilePath
from wfjax.formats.icra_tables import load_icra_request
from wfjax.intercriteria.analyse import analyse
from wfjax.intercriteria.records import Analysis, IcraOptions
from wfjax.model.batch import Answer, Batch, BatchProgress, Questions, WhatIf, answers_in, batch_of, in_order
from wfjax.model.options import Options, SearchOptions, TimedOptions
from wfjax.model.plan import Plan
from wfjax.model.problem import Problem, ProblemLike, as_problem
from wfjax.model.result import Progress, Result
from wfjax.runtime.control import Control
from wfjax.runtime.forks import refuse_if_forked
from wfjax.saving import StudyKeeper
from wfjax.studies.records import StudyProgress, StudyRequest, StudyResult
from wfjax.studies.request import study_request

if TYPE_CHECKING:
    from wfjax.runtime.task import Cluster


def solve(
    problem: ProblemLike, *, cluster: object = None, threads: int | None = None, **options: Unpack[TimedOptions]
) -> Result:
    """The cheapest plan that the search finds, checked against the problem.

    The usual options are `algorithm`, `seed`, `runs`, `iterations`, `time_limit` (seconds of search) and
    `timeout` (seconds for the whole call). `exact=False` leaves the colony alone, without the LP's plans and MILPs.
    `cluster` is a `distributed.Client` or a Dask scheduler's address. `threads` is the most cores to use here.
    Bad input raises `InputError`.
    """
    return cast(Result, deque(solve_stream(problem, cluster=cluster, threads=threads, **options), 1)[0])


def solve_stream(
    problem: ProblemLike, *, cluster: object = None, threads: int | None = None, **options: Unpack[TimedOptions]
) -> Iterator[Progress | Result]:
    """As `solve`, but yields progress and then the result. The search runs only while it is iterated."""
    settings = Options.from_dict(options)
    control = _timed(threads, settings.timeout)
    return run_solve(as_problem(problem), settings, control, cluster)


def solve_many(
    problems: Iterable[ProblemLike], *, threads: int | None = None, **options: Unpack[TimedOptions]
) -> list[Result]:
    """A result for each problem, in order. Without a clock, each equals that of `solve`.

    `time_limit` is for each problem, and `timeout` for the whole call.
    """
    return [answer.result for answer in in_order(solve_many_stream(problems, threads=threads, **options))]


def solve_many_stream(
    problems: Iterable[ProblemLike], *, threads: int | None = None, **options: Unpack[TimedOptions]
) -> Iterator[Answer]:
    """As `solve_many`, but yields each problem's `index` and `result` as soon as it is ready."""
    control = _timed(threads, options.get("timeout"))
    return answers_in(run_batch(batch_of(problems, options), control))


def what_if(
    problem: ProblemLike,
    variants: Iterable[Mapping[str, Any]],
    *,
    threads: int | None = None,
    **options: Unpack[TimedOptions],
) -> WhatIf:
    """Solve the problem, and then each variant of it from that plan. With `start`, that plan is the base.

    A variant has a `name`, and any of `set` (a part of a problem), `without_workers`, `without_jobs` and
    `without_limits`. One that is wrong gets a result with the status `invalid`, and does not end the others.
    """
    control, questions = _timed(threads, options.get("timeout")), Questions(problem, variants, options)
    return questions.answered(answers_in(run_batch(questions.batch, control)))


def study(
    problems: Sequence[ProblemLike],
    algorithms: Any = None,
    *,
    out: FilePath | None = None,
    figures: str = "png",
    cluster: object = None,
    threads: int | None = None,
    **options: Unpack[SearchOptions],
) -> StudyResult:
    """Run problems x algorithms x seeds, and compare the algorithms. The default is the paper's four, with 30 runs.

    `algorithms` lists texts such as `"aco"` or `"slow=aco:rho=0.9"`, or maps labels to dicts of options.
    A list of values for an option, as in `rho=[0.3, 0.9]`, makes one algorithm for each.
    `out` is a folder for the tables and the report, from which a study that was interrupted, or has grown, goes on.
    `figures` is the format of the pictures there: png, svg or pdf.
    """
    return cast(
        StudyResult,
        deque(
            study_stream(problems, algorithms, out=out, figures=figures, cluster=cluster, threads=threads, **options), 1
        )[0],
    )


def study_stream(
    problems: Sequence[ProblemLike],
    algorithms: Any = None,
    *,
    out: FilePath | None = None,
    figures: str = "png",
    cluster: object = None,
    threads: int | None = None,
    **options: Unpack[SearchOptions],
) -> Iterator[StudyProgress | StudyResult]:
    """As `study`, but yields progress and then the result."""
    keeper = StudyKeeper(study_request(problems, algorithms, options), out, figures)
    return (keeper.keep(event) for event in run_study(keeper.request, Control(threads=threads), cluster))


def icra(table: Any, **options: Unpack[IcraOptions]) -> Analysis:
    """InterCriteria Analysis of a table with criteria in columns and objects in rows.

    `table` is rows, an array, a data frame, a dict of columns, a `Table` or a file's path;
    the methods that take several tables take a list of those.
    """
    return analyse(load_icra_request(table, options))


def run_solve(
    problem: Problem, options: Options, control: Control, cluster: object, kept: Plan = ()
) -> Iterator[Progress | Result]:
    refuse_if_forked()
    from wfjax.solver.solve import solve_events

    with _joined(cluster) as workers, _ending(control):
        yield from solve_events(problem, options, control, workers, kept)


def run_batch(batch: Batch, control: Control, finished: Sequence[Answer] = ()) -> Iterator[BatchProgress]:
    refuse_if_forked()
    from wfjax.solver.batch import batch_events

    with _ending(control):
        yield from batch_events(batch, control, finished)


def run_study(request: StudyRequest, control: Control, cluster: object) -> Iterator[StudyProgress | StudyResult]:
    refuse_if_forked()
    from wfjax.studies.loop import study_events

    with _joined(cluster) as workers, _ending(control):
        yield from study_events(request, control, workers)


def prepare_searches(device: str, max_programs: int) -> None:
    """Load JAX and the solver now, so that no search loads them during its turn."""
    from wfjax.runtime.loading import load_colonies
    from wfjax.runtime.programs import programs

    importlib.import_module("wfjax.solver.batch")
    programs.capacity = max_programs
    load_colonies(device).result()


def prepare_studies() -> None:
    """SciPy's tests take seconds to load, which must not fall in a turn."""
    importlib.import_module("wfjax.studies.loop")


def compilations() -> int:
    """Of this process. Before JAX has loaded, there are none."""
    programs = getattr(sys.modules.get("wfjax.runtime.programs"), "programs", None)
    return programs.compilations if programs else 0


def _timed(threads: int | None, timeout: float | None) -> Control:
    control = Control(threads=threads)
    control.set_timeout(Options(timeout=timeout).timeout)
    return control


@contextmanager
def _ending(control: Control) -> Iterator[None]:
    try:
        yield
    except (GeneratorExit, KeyboardInterrupt):
        control.stop()
        raise
    finally:
        control.has_ended = True


def _joined(cluster: object) -> "AbstractContextManager[Cluster | None]":
    if cluster is None:
        return nullcontext()
    from wfjax.runtime.cluster import join

    return join(cluster)
