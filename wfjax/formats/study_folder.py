"""A study's folder: its settings and finished trials, from which it can go on, and its tables as CSV."""

import dataclasses
import hashlib
import json
import operator
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

from wfjax.formats.cells.csv_text import to_csv
from wfjax.formats.cells.files import blamed_on, read_bytes, shown, write_text
from wfjax.formats.cells.json_text import parse_json, to_json
from wfjax.formats.icra_tables import warned_pair_rows
from wfjax.formats.study_tables import study_tables
from wfjax.model.errors import InputError, printable, quote
from wfjax.model.options import TUNABLE, Options
from wfjax.model.problem import Problem
from wfjax.model.record import build
from wfjax.studies.records import StudyRequest, StudyResult, Trial

FORMAT_VERSION = 1

_FIX = "repeat its command, with any more problems, algorithms or runs; or choose a new folder"

Entry = list[Any]  # of the settings: a problem's name and digest, or an algorithm's label and options


class StudyFolder:
    """A trial's file is named by the places of its problem and its algorithm in the settings, which only ever grow."""

    def __init__(self, path: Path, request: StudyRequest) -> None:
        """Makes the folder, or checks that this study holds all of the one that is there."""
        self.path, self._request = path, request
        settings, file = _settings(request), path / "study.json"
        if file.exists():
            settings = _extended(file, settings)
        elif path.is_file() or any(not entry.name.startswith(".") for entry in path.glob("*")):
            raise InputError(f"{shown(path)}: is in use, and holds no study; choose a new or empty folder")
        self._problems, self._labels = ([name for name, _ in settings[key]] for key in ("problems", "algorithms"))
        try:
            path.mkdir(parents=True, exist_ok=True)
            write_text(file, to_json(settings))
            (path / "trials").mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"{shown(path)}: cannot be made ({error.strerror}); choose another folder") from None

    def resumed(self) -> StudyRequest:
        """As a study grows, a problem or an algorithm may get another name."""
        trials = []
        for problem, label in product(self._problems, self._labels):
            if (file := self._file(problem, label)).exists():
                trials.append(dataclasses.replace(_read_trial(file), problem=problem, algorithm=label, options=None))
        return dataclasses.replace(self._request, finished=tuple(trials))

    def save_trial(self, trial: Trial) -> None:
        write_text(self._file(trial.problem, trial.algorithm), to_json(trial, None))

    def _file(self, problem: str, label: str) -> Path:
        return self.path / "trials" / f"{self._problems.index(problem) + 1}-{self._labels.index(label) + 1}.json"

    def save_result(self, result: StudyResult) -> None:
        analyses = {f"icra_{measure}": warned_pair_rows(analysis) for measure, analysis in result.icra.items()}
        for name, rows in (study_tables(result) | analyses).items():
            write_text(self.path / f"{name}.csv", to_csv(rows))


def _read_trial(file: Path) -> Trial:
    try:
        return build(Trial, json.loads(read_bytes(file)))
    except (ValueError, TypeError, KeyError, AttributeError):
        raise InputError(f"{shown(file)}: is damaged; delete it, and that trial runs again") from None


def _settings(request: StudyRequest) -> dict[str, Any]:
    """What tells one study from another."""
    digests = map(_digest, request.problems)
    return {
        "format": FORMAT_VERSION,
        "problems": [list(entry) for entry in zip(request.problem_names, digests, strict=True)],
        "algorithms": [[contender.label, _options_in_use(contender.options)] for contender in request.algorithms],
    }


def _digest(problem: Problem) -> str:
    return hashlib.sha256(json.dumps(problem.to_dict(), sort_keys=True).encode()).hexdigest()


def _options_in_use(options: Options) -> dict[str, Any]:
    """Only those that are set, so that a later version may add more. A study may go on on another device."""
    given = options.to_dict().items()
    return {name: value for name, value in given if value is not None and value is not False and name != "device"}


def _extended(file: Path, settings: dict[str, Any]) -> dict[str, Any]:
    """The settings, with the entries that the folder knows first and in their places."""
    with blamed_on(file):
        stored = parse_json(file.read_text(encoding="utf-8", errors="replace"))
    opening = f"{shown(file.parent)}: holds a study made with"
    if not isinstance(stored, dict) or stored.get("format") != FORMAT_VERSION:
        raise InputError(f"{opening} another version of wfjax; choose a new folder")
    try:
        problems = _in_stored_order(stored["problems"], settings["problems"], operator.eq, f"{opening} other problems")
        others = f"{opening} other settings"
        algorithms = _in_stored_order(stored["algorithms"], settings["algorithms"], _goes_on_from, others)
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError):
        raise InputError(f"{shown(file)}: is damaged; restore it, or choose a new folder") from None
    return settings | {"problems": problems, "algorithms": algorithms}


def _in_stored_order(
    stored: list[Entry], given: list[Entry], fits: Callable[[Any, Any], bool], refusal: str
) -> list[Entry]:
    """Each stored entry takes a given one that fits it, and of the same name if there is one."""
    known, left, ordered = {name for name, _ in stored}, list(given), []
    for name, content in stored:
        fitting = [entry for entry in left if fits(content, entry[1])]
        if not fitting:
            raise InputError(f"{refusal}, such as {_named(name, content)}; {_FIX}")
        ordered.append(min(fitting, key=lambda entry: (entry[0] != name, entry[0] in known)))
        left.remove(ordered[-1])
    return ordered + left


def _named(name: str, content: Any) -> str:
    if not isinstance(content, dict):
        return quote(name)
    settings = ", ".join(f"{option} {value}" for option, value in content.items() if option != "algorithm")
    return f"{quote(name)} with {printable(settings)}" + ", to which no runs can be added" * ("time_limit" in content)


def _goes_on_from(stored: dict[str, Any], given: dict[str, Any]) -> bool:
    """Runs share a time limit, so under one, later runs would not be like the first."""
    before, now = (Options.from_dict(options) for options in (stored, given))
    has_runs = now.runs == before.runs if before.time_limit else now.runs >= before.runs
    unvaried: dict[str, Any] = dict.fromkeys(TUNABLE) | {"sample": False, "runs": 1}
    is_same = dataclasses.replace(before, **unvaried) == dataclasses.replace(now, **unvaried)
    return has_runs and is_same and before.parameters() == now.parameters()
