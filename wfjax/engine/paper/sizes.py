"""The sizes that the paper's colony is compiled for. This module loads no JAX."""

CPU_TILE = 16  # runs: two vectors of AVX2, and the ants of a 20-worker problem still fit the cache
_CPU_TILE_CELLS = 64 * 64 * 32  # of one run's ants
_SMALL_GRIDS = (20, 32, 48, 64)


def bucket(size: int) -> int:
    """The padded number of workers, or of jobs. The grid is scored whole at each step, so a doubling has four."""
    step = 1 << max((size - 1).bit_length() - 3, 0)
    return next((padded for padded in _SMALL_GRIDS if size <= padded), -(-size // step) * step)


def cpu_tile(cells: int) -> int:
    """The runs that a core works on at once, if the ants of one score so many pairs in a step."""
    return CPU_TILE if cells <= _CPU_TILE_CELLS else 1
