"""A study's folder: its settings and finished trials, from which it can go on, and its tables as CSV."""

import dataclasses
import hashlib
import json
from pathlib import Path

from wfjax.formats.cells.csv_text import to_csv
from wfjax.formats.cells.files import blamed_on, read_bytes, shown, write_text
from wfjax.formats.cells.json_text import parse_json, to_json
from wfjax.formats.cells.sheet import Tables
from wfjax.formats.icra_tables import pair_rows
from wfjax.model.errors import InputError
from wfjax.model.record import build
from wfjax.studies.records import StudyRequest, StudyResult, Trial

FORMAT_VERSION = 1


class StudyFolder:
    def __init__(self, path: Path, request: StudyRequest) -> None:
        """Makes the folder, or checks that it belongs to this study."""
        self.path, self._request = path, request
        digests = (
            hashlib.sha256(json.dumps(p.to_dict(), sort_keys=True).encode()).hexdigest() for p in request.problems
        )
        settings = {
            "format": FORMAT_VERSION,
            "problems": [list(entry) for entry in zip(request.problem_names, digests, strict=True)],
            # Only the options that are set, so that a later version may add more.
            "algorithms": [
                [
                    c.label,
                    {
                        k: v
                        for k, v in c.options.to_dict().items()
                        if v is not None and v is not False and k != "device"
                    },
                ]
                for c in request.algorithms
            ],
        }
        if (file := path / "study.json").exists():
            with blamed_on(file):
                stored = parse_json(file.read_text(encoding="utf-8", errors="replace"))
            if other := [key for key in settings if not isinstance(stored, dict) or stored.get(key) != settings[key]]:
                what = {"format": "another version of wfjax", "problems": "other problems"}.get(
                    other[0], "other settings"
                )
                raise InputError(
                    f"{shown(path)}: holds a study made with {what}; repeat its command, or choose a new folder"
                )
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
        for name, rows in study_tables(result).items():
            write_text(self.path / f"{name}.csv", to_csv(rows))


def study_tables(result: StudyResult) -> Tables:
    tables: Tables = {"runs": [["problem", "algorithm", "seed", "cost", "best_iteration", "seconds_to_best"]]}
    tables["runs"] += [[t.problem, t.algorithm, *run.to_dict().values()] for t in result.trials for run in t.runs]
    for name, table in result.tables.items():
        tables[name] = [["problem", *table.criteria]]
        tables[name] += [[problem, *row] for problem, row in zip(table.objects, table.values, strict=True)]
    places = [f"place {number + 1}" for number in range(len(result.rankings[0].places))]
    tables["rankings"] = [["measure", "algorithm", *places, "rank sum"]]
    tables["rankings"] += [[row.measure, row.algorithm, *row.places, row.rank_sum] for row in result.rankings]
    tables["tests"] = [["measure", "test", "samples", "statistic", "p_value", "a", "b", "better"]]
    tables["tests"] += [list(test.to_dict().values()) for test in result.tests]
    return tables | {f"icra_{measure}": pair_rows(analysis) for measure, analysis in result.icra.items()}
