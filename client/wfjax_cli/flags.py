"""Flags that several subcommands share, in groups."""

import inspect
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_type_hints

import typer

from wfjax.formats.plans import read_plan
from wfjax.formats.problems import read_problem
from wfjax.formats.tables.declared import split_pair
from wfjax.model.errors import InputError, InputNotice, quote
from wfjax.model.plan import Plan
from wfjax.model.problem import Problem

if TYPE_CHECKING:
    from wfjax_client import Client

_READ_HELP = 'What a column or a sheet means, as in "Cap=hours" or "Notes=ignore". Repeatable.'
_STRICT_HELP = "Make each note an error, such as one for a cell that was not used."

Strict = Annotated[bool, typer.Option("--strict", help=_STRICT_HELP)]
AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]
ProblemFile = Annotated[Path, typer.Argument(help="JSON, .xlsx, .xls, .ods, .csv or a folder of CSV files.")]
Encoding = Annotated[str | None, typer.Option(help="Of text files that are not UTF-8 or UTF-16, as in cp1251.")]
Threads = Annotated[
    int | None, typer.Option(help="The most cores to use here. Default: WFJAX_THREADS, or all within the CPU quota.")
]
Cluster = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")]


def flag(text: str, default: Any = None) -> Any:
    return field(default=default, metadata={"help": text})


def numbers(text: str, kind: str = "FLOAT") -> Any:
    """A flag of which a study takes several values."""
    return field(default=None, metadata={"help": text, "metavar": kind})


def share(name: str, text: str | None) -> float | None:
    """From 5% or 0.05. A bare 5 is refused, as it could mean either."""
    if text is None:
        return None
    try:
        number = float(text.strip().removesuffix("%"))
    except ValueError:
        raise InputError(f"{name}: cannot read {quote(text)}; write it as in 1% or 0.01") from None
    if "%" not in text and 1 <= number < math.inf:
        raise InputError(f"{name}: {number:g} would be {number:.0%}; write {number:g}% if that is what you mean")
    return number / 100 if "%" in text else number


def with_groups(
    *, from_environment: bool = False, **groups: Any
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command a flag for each field of these dataclasses, and pass it one of each."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        parameters = [p for name, p in inspect.signature(command).parameters.items() if name not in groups]
        for group in groups.values():
            hints = get_type_hints(group)
            for member in fields(group):
                variable = f"WFJAX_{member.name.upper()}" if from_environment or group is Remote else None
                option = typer.Option(
                    f"--{member.name.replace('_', '-')}",
                    envvar=variable,
                    help=member.metadata["help"],
                    metavar=member.metadata.get("metavar"),
                )
                kind, hint = inspect.Parameter.KEYWORD_ONLY, Annotated[hints[member.name], option]
                parameters.append(inspect.Parameter(member.name, kind, default=member.default, annotation=hint))

        @wraps(command)
        def run(**values: Any) -> None:
            made = {
                name: group(**{f.name: values.pop(f.name) for f in fields(group)}) for name, group in groups.items()
            }
            command(**values, **made)

        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


@dataclass(frozen=True)
class Reading:
    min_hours: float | None = flag("Override the file's shortest stint.")
    max_jobs: int | None = flag("Override the file's most jobs for one worker.")
    max_workers: int | None = flag("Override the file's most workers.")
    crew: int | None = flag("So many workers do each job that has no crew of its own. 1 never splits a job.")
    maximize: bool = flag("Prices are what assignments are worth, and the plan worth most wins.", False)
    encoding: str | None = flag("Of text files that are not UTF-8 or UTF-16, as in cp1251.")
    strict: bool = flag(_STRICT_HELP, False)
    read: list[str] | None = field(default=None, metadata={"help": _READ_HELP, "metavar": "HEADER=FIELD"})

    def plan(self, path: Path, problem: Problem) -> Plan:
        return read_plan(path, problem, encoding=self.encoding, strict=self.strict)

    def problem(self, path: Path) -> Problem:
        given: dict[str, Any] = vars(self) | {"maximize": self.maximize or None}  # without the flag, the file decides
        given["read"] = dict(map(split_pair, self.read or ()))
        return read_problem(path, **given)


@dataclass(frozen=True)
class Search:
    seed: int = flag("Run k uses this seed + k.", 0)
    iterations: list[str] | None = numbers("Default: 100 for the paper's algorithms, else by size.", "INTEGER")
    time_limit: list[str] | None = numbers(
        "Seconds for a whole solve, without compiling. Alone, it lifts the iteration limit."
    )
    ants: list[str] | None = numbers("Default: 20 for the paper's algorithms, else by size.", "INTEGER")
    rho: list[str] | None = numbers("The share of pheromone kept.")
    tau0: list[str] | None = numbers("The first pheromone.")
    a: list[str] | None = numbers("The pheromone's exponent.")
    b: list[str] | None = numbers("The heuristic's exponent.")
    dismiss: list[str] | None = numbers("The share of its workers that a stuck ant of the paper's dismisses.")
    sample: bool = flag("The paper's ants draw each node instead of taking the best.", False)
    device: str = flag("auto, cpu or gpu.", "auto")
    balance: bool = flag("First the lowest peak load, then the cheapest plan with it.", False)
    extra_cost: str | None = flag("Balance, among plans at most this much dearer, as in 5% or 0.05.")

    def sweeps(self) -> dict[str, Any]:
        """For a study: a flag may be repeated, or list its values with commas."""
        lists = {
            name: [_number(name, part) for text in texts for part in text.split(",")] for name, texts in self._lists()
        }
        return self._plain() | lists

    def options(self) -> dict[str, Any]:
        for name, texts in self._lists():
            if len(set(texts)) > 1:
                only_last = f"only the last, {quote(texts[-1])}, counts; `wfjax study` compares several"
                warnings.warn(
                    f"--{name.replace('_', '-')} is given {len(texts)} times, and {only_last}", InputNotice, 1
                )
        return self._plain() | {name: _number(name, texts[-1]) for name, texts in self._lists()}

    def _lists(self) -> list[tuple[str, list[str]]]:
        return [(name, value) for name, value in vars(self).items() if isinstance(value, list) and value]

    def _plain(self) -> dict[str, Any]:
        plain = {name: value for name, value in vars(self).items() if not isinstance(value, list)}
        return plain | {"extra_cost": share("extra_cost", self.extra_cost)}


def _number(name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{name}: cannot read {quote(text)}; write a number, as in 20 or 0.5") from None


@dataclass(frozen=True)
class Remote:
    server: str | None = flag("HOST:PORT of a wfjax server to do the work.")
    token_file: Path | None = flag("A file with the server's token, in place of WFJAX_TOKEN.")
    tls: bool = flag("Connect with TLS.", False)
    ca: Path | None = flag("Connect with TLS, and trust this authority.")
    client_cert: Path | None = flag("A certificate for mutual TLS.")
    client_key: Path | None = flag("Its private key.")
    insecure: bool = flag("Send the token in the clear, even beyond loopback.", False)

    def client(self) -> "Client":
        from wfjax.v1.address import clean_token
        from wfjax_client import Client  # it loads gRPC, which a local solve does without

        access: Any = {name: value for name, value in vars(self).items() if name not in ("server", "token_file")}
        return Client(self.server or "127.0.0.1:50051", token=clean_token(None, self.token_file), **access)
