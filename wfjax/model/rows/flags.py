"""Kinds of flag that allow a tighter formulation, or another search."""

import numpy as np

from wfjax.model.numbers import Flags, Floats, Indices
from wfjax.model.rows.table import HARD, NONE, Table, fingerprints, row_of_terms


def exclusive_flags(table: Table) -> Flags:
    """Per flag: whether a hard row lets at most one of its pairs be on."""
    is_at_most_one = (table.rows.high == 1) & (table.rows.over == HARD) & (table.rows.band == NONE)
    return np.isin(fingerprints(table.flag_terms), fingerprints(table.terms[is_at_most_one]))


def worker_flags(table: Table, workers: int) -> Indices:
    """Per worker: a flag that is on with any of their pairs and with nothing else, or NONE."""
    own, worker = table.flag_terms, table.timeline.worker
    sizes, flag = np.diff(own.indptr), row_of_terms(own)
    if not own.nnz:
        return np.full(workers, NONE)
    owner = worker.take(own.indices.take(own.indptr[:-1], mode="clip"), mode="clip")
    is_other = (own.indices >= table.pairs) | (own.data != 1) | (worker.take(own.indices, mode="clip") != owner[flag])
    is_all = (sizes == np.bincount(worker, minlength=workers)[owner]) & (np.bincount(flag, is_other, len(sizes)) == 0)
    found, flags = np.flatnonzero(is_all & (table.threshold == 0) & (sizes > 0)), np.full(workers, NONE)
    flags[owner[found]] = found
    return flags


def worker_hires(table: Table, workers: int) -> Floats:
    """Per worker: the least that a plan pays for using them at all. It is infinite for one without a pair."""
    # A worker with a single pair has no flag, but that pair costs no less.
    hire = np.full(workers, np.inf)
    np.minimum.at(hire, table.timeline.worker, table.cost[: table.pairs].clip(0))
    return np.asarray(hire + np.append(table.cost[table.first_flag :], 0)[worker_flags(table, workers)].clip(0))
