"""Problem JSON from matrices and vectors. Data frames and sparse matrices are known by their methods alone."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from wfjax.model.errors import InputError, quote, raise_faults, suggest
from wfjax.model.fields import id_text, key_faults
from wfjax.model.numbers import Floats, Indices
from wfjax.model.plan import as_plan
from wfjax.model.schema import JOB_NUMBERS, PROBLEM_NUMBERS, WORKER_NUMBERS
from wfjax.model.validation import size_faults

_RULES = tuple(dict.fromkeys(["name", *PROBLEM_NUMBERS, "maximize", "pinned", "limits", *JOB_NUMBERS, *WORKER_NUMBERS]))
_SIDES = dict.fromkeys(JOB_NUMBERS, "job") | dict.fromkeys(WORKER_NUMBERS, "worker")
_MATRIX_FIX = "give workers x jobs as nested lists, a NumPy array, a SciPy sparse matrix or a data frame"
_VECTOR_FIX = "give one number, or a list, array, dict or Series with one for each"


class _Matrix(NamedTuple):
    name: str
    shape: tuple[int, int]
    rows: Iterable[tuple[Indices, Floats]]  # the columns and the values of each row's entries
    labels: tuple[list[str] | None, list[str] | None] = None, None  # of its rows and its columns


def array_data(
    matrices: Mapping[str, Any], hours: Mapping[str, Any], ids: Mapping[str, Any], rules: Mapping[str, Any]
) -> dict[str, Any]:
    """`matrices` are by the worker's field that they fill, and `hours` and `ids` by "worker" and "job"."""
    raise_faults(key_faults("from_arrays", rules, _RULES))
    given = [_matrix(name, value) for name, value in matrices.items() if value is not None]
    if not given:
        raise InputError(f"costs: is missing, and so are rates and durations; {_MATRIX_FIX}")
    worker_ids = _ids("worker", ids["worker"], given, axis=0)
    job_ids = _ids("job", ids["job"], given, axis=1)
    entries = {"worker": [{"id": name} for name in worker_ids], "job": [{"id": name} for name in job_ids]}
    for matrix in given:
        _fill(entries["worker"], matrix, worker_ids, job_ids)
    for side, value in hours.items():
        _spread(entries[side], side, "hours", f"{side}_hours", value)
    data: dict[str, Any] = {"workers": entries["worker"], "jobs": entries["job"]}
    for name, value in rules.items():
        if name in _SIDES and (name not in PROBLEM_NUMBERS or not _is_scalar(value)):
            _spread(entries[_SIDES[name]], _SIDES[name], name, name, value)
        elif name == "pinned" and value is not None:
            data[name] = as_plan(value, name)
        else:
            data[name] = value.item() if isinstance(value, np.generic) else value
    return _with_hours(data, hours)


def as_assignment_problem(data: dict[str, Any]) -> dict[str, Any]:
    """What a matrix without hours means: one worker for each job, and one job for each worker unless it says more."""
    jobs = [job | {"hours": 1} for job in data["jobs"]]
    workers = [worker | {"hours": len(jobs)} for worker in data["workers"]]
    limits = [data.get("max_jobs"), data.get("max_workers"), *(worker.get("max_jobs") for worker in workers)]
    defaults = {"crew": 1} | ({"max_jobs": 1} if all(limit is None for limit in limits) else {})
    given = {name: value for name, value in data.items() if value is not None}
    return defaults | given | {"jobs": jobs, "workers": workers}


def _with_hours(data: dict[str, Any], hours: Mapping[str, Any]) -> dict[str, Any]:
    workers = data["workers"]
    has_durations = any("durations" in worker for worker in workers)
    if hours["worker"] is None and hours["job"] is None and not has_durations:
        return as_assignment_problem(data)
    if hours["worker"] is None:
        raise InputError(f"worker_hours: is missing; {_VECTOR_FIX} worker")
    if hours["job"] is not None:
        return data
    priced = ((worker.get("durations", {}), worker.get(kind, {})) for worker in workers for kind in ("costs", "rates"))
    if not has_durations or any(prices.keys() - durations.keys() for durations, prices in priced):
        raise InputError(f"job_hours: is missing; {_VECTOR_FIX} job")
    # Each worker's own duration counts, so the jobs' hours only measure what is left uncovered.
    return data | {"jobs": [job | {"hours": 1} for job in data["jobs"]]}


def _matrix(name: str, value: Any) -> _Matrix:
    shape = getattr(value, "shape", ())
    if len(shape) == 2:
        raise_faults(f"{name}: {fault}" for fault in size_faults(*shape))
    if hasattr(value, "tocsr") and len(shape) == 2:
        return _sparse_matrix(name, value)
    if isinstance(value, str | bytes | Mapping) or not (shape or isinstance(value, Sequence)):
        raise InputError(f"{name}: is {_kind_of(value)}; {_MATRIX_FIX}")
    numbers = _numbers(name, value, _MATRIX_FIX)
    if numbers.ndim != 2:
        raise InputError(f"{name}: has the shape {numbers.shape}; {_MATRIX_FIX}")
    raise_faults(f"{name}: {fault}" for fault in size_faults(*numbers.shape))
    columns = np.arange(numbers.shape[1])
    labels = _labels(getattr(value, "index", None)), _labels(getattr(value, "columns", None))
    return _Matrix(name, (len(numbers), len(columns)), ((columns, row) for row in numbers), labels)


def _sparse_matrix(name: str, value: Any) -> _Matrix:
    rows = value.tocsr(copy=True)
    rows.sum_duplicates()
    numbers = _numbers(name, rows.data, _MATRIX_FIX)
    spans = map(slice, rows.indptr[:-1], rows.indptr[1:])
    return _Matrix(name, rows.shape, ((rows.indices[span], numbers[span]) for span in spans))


def _numbers(name: str, value: Any, fix: str) -> Floats:
    """With NaN for None and for a masked cell."""
    try:
        array = value.to_numpy() if hasattr(value, "to_numpy") else value
        array = np.ma.asarray(array)
    except ValueError:
        raise InputError(f"{name}: its rows differ in length; give all the same, with None for an empty cell") from None
    if array.dtype.kind == "b":
        raise InputError(f"{name}: holds True and False; give numbers, as in numpy.where(qualified, price, numpy.nan)")
    if array.dtype.kind in "iuf":
        return np.asarray(np.ma.filled(array.astype(float), np.nan))
    cells = array.ravel().tolist()
    is_missing = np.asarray(value.isna()).ravel() if hasattr(value, "isna") else [cell is None for cell in cells]
    for cell, missing in zip(cells, is_missing, strict=True):
        if not missing and (isinstance(cell, bool | complex) or not isinstance(cell, Number)):
            ids = ", and put a data frame's names in its index" if hasattr(value, "columns") else ""
            raise InputError(f"{name}: {quote(cell)} is not a number; {fix}{ids}")
    numbers = [np.nan if missing else cell for cell, missing in zip(cells, is_missing, strict=True)]
    return np.array(numbers, float).reshape(array.shape)


def _labels(axis: Any) -> list[str] | None:
    """Of a data frame or a Series. A list's `index` is a method."""
    return None if axis is None or callable(axis) else [id_text(label) for label in axis]


def _ids(side: str, given: Any, matrices: list[_Matrix], *, axis: int) -> list[str]:
    count = matrices[0].shape[axis]
    for matrix in matrices:
        if matrix.shape[axis] != count:
            clash = f"has {matrix.shape[axis]} {side}s, but {matrices[0].name} has {count}"
            raise InputError(f"{matrix.name}: {clash}; give both as workers x jobs")
    if given is None:
        labelled = (matrix.labels[axis] for matrix in matrices if not _is_positional(matrix.labels[axis]))
        return next(labelled, None) or [str(place) for place in range(count)]
    if isinstance(given, str | bytes | set | frozenset) or not isinstance(given, Iterable):
        raise InputError(f"{side}s: is {_kind_of(given)}; give a list with an id for each {side}")
    ids = [id_text(name) for name in given]
    if len(ids) != count:
        raise InputError(f"{side}s: has {len(ids)} ids, but {matrices[0].name} has {count} {side}s; give one for each")
    return ids


def _is_positional(labels: list[str] | None) -> bool:
    return labels is None or labels == [str(place) for place in range(len(labels))]


def _order(name: str, side: str, labels: list[str] | None, ids: list[str]) -> list[str]:
    """The id of each row or column. A data frame without labels of its own goes by position."""
    if labels is None or labels == ids or (_is_positional(labels) and set(labels) != set(ids)):
        return ids
    _check_labels(name, side, labels, ids)
    return labels


def _check_labels(name: str, side: str, labels: list[str], ids: list[str]) -> None:
    known, seen = set(ids), set()
    for label in labels:
        if label in seen:
            raise InputError(f"{name}: the label {quote(label)} is repeated; give each {side} once")
        if label not in known:
            fix = suggest(label, known) or f"; give the ids in {side}s, or go by position with .to_numpy()"
            raise InputError(f"{name}: the label {quote(label)} is no {side}'s id{fix}")
        seen.add(label)


def _fill(workers: list[dict[str, Any]], matrix: _Matrix, worker_ids: list[str], job_ids: list[str]) -> None:
    by_id = {worker["id"]: worker for worker in workers}
    row_ids = _order(matrix.name, "worker", matrix.labels[0], worker_ids)
    column_ids = np.array(_order(matrix.name, "job", matrix.labels[1], job_ids), object)
    for worker, (columns, values) in zip(row_ids, matrix.rows, strict=True):
        qualified = np.isfinite(values)
        by_id[worker][matrix.name] = dict(zip(column_ids[columns[qualified]], values[qualified].tolist(), strict=True))


def _spread(entries: list[dict[str, Any]], side: str, field: str, name: str, value: Any) -> None:
    """One value for all entries, or one for each. `name` is the argument's."""
    if value is None:
        return
    ids, fix = [entry["id"] for entry in entries], f"{_VECTOR_FIX} {side}"
    labels = _labels(value.keys() if isinstance(value, Mapping) else getattr(value, "index", None))
    numbers = _numbers(name, list(value.values()) if isinstance(value, Mapping) else value, fix)
    if numbers.ndim > 1 or (numbers.ndim == 1 and labels is None and len(numbers) != len(ids)):
        raise InputError(f"{name}: has the shape {numbers.shape}, but there are {len(ids)} {side}s; {fix}")
    if labels is not None:
        _check_labels(name, side, labels, ids)
    values = numbers.tolist() if numbers.ndim else [numbers.item()] * len(ids)
    by_id = dict(zip(ids if labels is None else labels, values, strict=True))
    for entry in entries:
        number = by_id.get(entry["id"], np.nan)
        is_absent = np.isnan(number) or (field == "max_jobs" and number == np.inf)
        entry[field] = None if is_absent else number


def _is_scalar(value: Any) -> bool:
    return value is None or isinstance(value, str | Number | np.generic)


def _kind_of(value: Any) -> str:
    return f"of the type {type(value).__name__}"
