"""Tables with a value for each worker and job, whose memory follows the number of qualified pairs.

Where enough of the cells are pairs, a table is a grid. Otherwise it is a cuckoo hash table: each pair is in one of
two cells, so a look-up takes no loop. Two rows follow those cells, with each job's value for a worker who is not
qualified, and for an outsider: a stand-in, or padding.
"""

import itertools
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.typing import ArrayLike, DTypeLike, NDArray

from wfjax.engine.arrays import as_input, at, power_of_two, whole
from wfjax.engine.bits import halves, index_bits
from wfjax.engine.chance import mix
from wfjax.engine.shortlists import Shortlists
from wfjax.model.limits import most_grid_cells
from wfjax.model.numbers import Indices

_MARGIN = 16  # columns; rows whose length is a power of two would fight for the same lines of the cache
_MOST_EVICTIONS = 200


class PairIndex(NamedTuple):
    keys: Array  # the worker and the job in each cell, or -1
    salt: Array
    staff: Array  # how many workers are no outsiders


def cell_of(table: Array, index: PairIndex | None, worker: Array, job: Array) -> Array:
    """In this table, and in any other of the same layout."""
    if index is None:
        return worker * table.shape[1] + job
    key, size = halves(worker, job), len(index.keys)
    first, second = _cells(key, index.salt, size)
    absent = size + (worker >= index.staff) * ((len(table) - size) // 2) + job
    return jnp.where(at(index.keys, first) == key, first, jnp.where(at(index.keys, second) == key, second, absent))


class Layout:
    """Of an instance's tables, at these padded numbers of workers and jobs."""

    def __init__(self, lists: Shortlists, workers: int, jobs: int) -> None:
        worker, job = lists.places(slice(None))
        self._shape, self._staff, self._job_list = (workers, jobs + _MARGIN), len(lists.roster), lists.job_list
        self.index: PairIndex | None = None
        if workers * jobs <= most_grid_cells(len(job)):
            self._cell = worker * self._shape[1] + job
            return
        key, size = halves(worker, job), power_of_two(5 * len(job) // 2)
        salt, self._cell = next((salt, cell) for salt in itertools.count() if len(cell := _place(key, salt, size)))
        keys = np.full(size, -1, np.int32)
        keys[self._cell] = key
        self.index = PairIndex(as_input(keys), whole(salt), whole(self._staff))

    def table(self, values: NDArray[Any], unqualified: ArrayLike, outsiders: ArrayLike, kind: DTypeLike) -> Array:
        """From a value for each of the instance's pairs. The other two are one value, or one for each of its jobs."""
        rows = np.stack([self._row(unqualified), self._row(outsiders)]).astype(kind)
        if self.index is None:
            table = rows[(np.arange(self._shape[0]) >= self._staff).astype(np.intp)]
        else:
            table = np.append(np.zeros(len(self.index.keys), kind), rows)
        table.ravel()[self._cell] = values
        return as_input(table)

    def _row(self, by_job: ArrayLike) -> NDArray[Any]:
        values = np.asarray(by_job)
        if not values.ndim:
            return np.full(self._shape[1], values)
        return np.pad(values[self._job_list], (0, self._shape[1] - len(self._job_list)), "edge")


def _cells(key: Any, salt: Any, size: int) -> tuple[Any, Any]:
    """The two that a key may be in, on the device or on the host."""
    first = mix(key.astype(np.uint32) ^ salt.astype(np.uint32) << 30)
    second = mix(first + salt.astype(np.uint32))
    shift = 32 - index_bits(size)
    return (first >> shift).astype(np.int32), (second >> shift).astype(np.int32)


def _place(key: Indices, salt: int, size: int) -> Indices:
    """Each key's cell, or nothing if this salt finds none. A key that loses its cell goes to its other one."""
    first, second = _cells(key, np.full(1, salt), size)
    cell: Indices = first.astype(np.intp)
    holder, homeless = np.full(size, -1), np.arange(len(key))
    for _ in range(_MOST_EVICTIONS):
        evicted = holder[cell[homeless]]
        holder[cell[homeless]] = homeless
        homeless = np.union1d(evicted[evicted >= 0], homeless[holder[cell[homeless]] != homeless])
        if not len(homeless):
            return cell
        cell[homeless] = np.where(cell[homeless] == first[homeless], second[homeless], first[homeless])
    return cell[:0]
