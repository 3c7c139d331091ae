"""What programs and stored data rely on. The files beside this one may gain entries, but never lose or change one."""

import dataclasses
import inspect
import json
import shutil
import subprocess
import sys
import typing
from pathlib import Path

import pytest
import typer
from support import ROOT
from support.processes import Server

import wfjax
import wfjax.colony
import wfjax_client
from wfjax.intercriteria.records import IcraOptions
from wfjax.model.options import SearchOptions, SolveOptions, TimedOptions
from wfjax_cli.main import app

HERE = Path(__file__).parent
# Each folder of samples was written by one release. Its study ran these algorithms.
ALGORITHMS = {"version_1": "aco,aco-half", "with_rules": "aco-exchange,slow=aco-exchange:rho=0.99"}
ALGORITHMS["with_dates"] = ALGORITHMS["with_rules"]
# A higher limit, or an argument that is no longer required, refuses nothing that a release took.
LOOSENED = {
    "wfjax.Job(hours) at 1, required": "wfjax.Job(hours) at 1, None",
    "wfjax.Worker(hours) at 1, required": "wfjax.Worker(hours) at 1, None",
    "wfjax serve --max-jobs, 5000, WFJAX_MAX_JOBS": "wfjax serve --max-jobs, 30000, WFJAX_MAX_JOBS",
    "wfjax serve --max-workers, 5000, WFJAX_MAX_WORKERS": "wfjax serve --max-workers, 30000, WFJAX_MAX_WORKERS",
}


@pytest.fixture(params=ALGORITHMS)
def stored(request):
    return HERE / request.param


def signature(name, call):
    yield name
    for place, p in enumerate(inspect.signature(call).parameters.values()):
        where = f"at {place}" if p.kind is p.POSITIONAL_OR_KEYWORD else p.kind.description
        yield f"{name}({p.name}) {where}, {'required' if p.default is p.empty else repr(p.default)}"


def fields(kind):
    """Those of a record, and of the records inside it."""
    for inner in typing.get_args(kind):
        yield from fields(inner)
    if dataclasses.is_dataclass(kind):
        for field in dataclasses.fields(kind):
            yield f"{kind.__name__}.{field.name}"
            yield from fields(typing.get_type_hints(kind)[field.name])


def flags(name, command):
    for p in command.params:
        yield f"{name} {'/'.join(p.opts + p.secondary_opts)}, {p.default!r}, {p.envvar}"
    for word, inner in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {word}", inner)


def surface():
    for module in wfjax, wfjax.colony, wfjax_client:
        for name in module.__all__:
            value, name = getattr(module, name), f"{module.__name__}.{name}"
            is_error = isinstance(value, type) and issubclass(value, Exception)
            yield from signature(name, value) if callable(value) and not is_error else [name]
            yield from fields(value)
            for method, call in inspect.getmembers(value, inspect.isroutine) if isinstance(value, type) else ():
                yield from signature(f"{name}.{method}", call) if method[0] != "_" and not is_error else ()
    for options in SolveOptions, SearchOptions, TimedOptions, IcraOptions, wfjax_client.connection.Access:
        yield from (f"{options.__name__}: {key}" for key in options.__annotations__)
    yield from flags("wfjax", typer.main.get_command(app))


def test_names_signatures_and_flags_remain():
    released = {LOOSENED.get(line, line) for line in (HERE / "surface.txt").read_text().splitlines()}
    assert released - set(surface()) == set()


def test_the_proto_breaks_nothing(stored):
    buf = Path(sys.executable).with_name("buf")
    assert subprocess.call([buf, "breaking", ROOT / "proto", "--against", stored / "planner.binpb"]) == 0


def test_a_stored_problem_and_its_result_open(stored):
    problem = wfjax.read_problem(stored / "problem.json")
    result = json.loads((stored / "result.json").read_text())
    assert problem.to_dict() == json.loads((stored / "problem.json").read_text())
    for path in [*stored.glob("problem.*"), *stored.glob("tables")]:
        assert wfjax.read_problem(path, strict=True) == problem
    for path in stored.glob("result.*"):
        assert wfjax.check(problem, wfjax.read_plan(path)) == wfjax.Verdict(True, result["cost"])
    assert result.keys() <= wfjax.solve({}).to_dict().keys()


def test_a_stored_study_goes_on(stored, tmp_path):
    folder = shutil.copytree(stored / "study", tmp_path / "study")
    problem = wfjax.read_problem(stored / "problem.json")
    result = wfjax.study([problem], ALGORITHMS[stored.name], runs=2, iterations=5, out=folder)
    assert result.complete
    trial = json.loads((stored / "study" / "trials" / "1-1.json").read_text())
    assert holds(result.trials[0].to_dict(), trial)


def holds(now, then):
    """JSON may gain fields, at any depth."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_a_stored_database_opens_and_its_unfinished_operation_ends(stored, tmp_path):
    (tmp_path / "data").mkdir()
    shutil.copy(stored / "operations.db", tmp_path / "data")
    cost = json.loads((stored / "result.json").read_text())["cost"]
    with Server(tmp_path, "--keep-hours", 1e9) as server, wfjax_client.Client(server.address) as client:
        listed = client.list_operations().operations
        unfinished, study, solve = (list(client.watch_operation(one.id))[-1] for one in listed)
    assert unfinished.result.cost == solve.result.cost == cost
    labels = tuple(text.partition("=")[0] for text in ALGORITHMS[stored.name].split(","))
    assert study.study.tables["cost"].criteria == labels


if __name__ == "__main__":  # prints the lines for surface.txt
    print(*sorted(set(surface())), sep="\n")
