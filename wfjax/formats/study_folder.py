"""A study's folder: its settings and finished trials, from which it can go on, and its tables as CSV."""

import dataclasses
import hashlib
import json
from pathlib import Path
from typing import Any

from wfjax.formats.cells.csv_text import to_csv
from wfjax.formats.cells.files import blamed_on, read_bytes, shown, write_text
from wfjax.formats.cells.json_text import parse_json, to_json
from wfjax.formats.icra_tables import warned_pair_rows
from wfjax.formats.study_tables import study_tables
from wfjax.model.errors import InputError
from wfjax.model.options import Options
from wfjax.model.problem import Problem
from wfjax.model.record import build
from wfjax.studies.records import StudyRequest, StudyResult, Trial

FORMAT_VERSION = 1

_DIFFERENCES = {"format": "another version of wfjax", "problems": "other problems", "algorithms": "other settings"}


class StudyFolder:
    def __init__(self, path: Path, request: StudyRequest) -> None:
        """Makes the folder, or checks that it belongs to this study."""
        self.path, self._request = path, request
        settings, file = _settings(request), path / "study.json"
        if file.exists():
            _check_is_same(file, settings)
        elif path.is_file() or any(not entry.name.startswith(".") for entry in path.glob("*")):
            raise InputError(f"{shown(path)}: is in use, and holds no study; choose a new or empty folder")
        try:
            path.mkdir(parents=True, exist_ok=True)
            write_text(file, to_json(settings))
            (path / "trials").mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"{shown(path)}: cannot be made ({error.strerror}); choose another folder") from None

    def resumed(self) -> StudyRequest:
        trials = []
        for file in sorted((self.path / "trials").glob("[0-9]*.json")):
            try:
                trials.append(build(Trial, json.loads(read_bytes(file))))
            except (ValueError, TypeError, KeyError, AttributeError):
                raise InputError(f"{shown(file)}: is damaged; delete it, and that trial runs again") from None
        return dataclasses.replace(self._request, finished=tuple(trials))

    def save_trial(self, trial: Trial) -> None:
        problem = self._request.problem_names.index(trial.problem)
        algorithm = [contender.label for contender in self._request.algorithms].index(trial.algorithm)
        write_text(self.path / "trials" / f"{problem + 1}-{algorithm + 1}.json", to_json(trial, None))

    def save_result(self, result: StudyResult) -> None:
        analyses = {f"icra_{measure}": warned_pair_rows(analysis) for measure, analysis in result.icra.items()}
        for name, rows in (study_tables(result) | analyses).items():
            write_text(self.path / f"{name}.csv", to_csv(rows))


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


def _check_is_same(file: Path, settings: dict[str, Any]) -> None:
    with blamed_on(file):
        stored = parse_json(file.read_text(encoding="utf-8", errors="replace"))
    for key, difference in _DIFFERENCES.items():
        if not isinstance(stored, dict) or stored.get(key) != settings[key]:
            fix = "repeat its command, or choose a new folder"
            raise InputError(f"{shown(file.parent)}: holds a study made with {difference}; {fix}")
