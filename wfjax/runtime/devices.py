"""Where a search runs."""

import math
from typing import Any, NamedTuple

import jax

from wfjax.model.errors import InputError

_GPU_MEMORY_SHARE = 0.5
_SIZES_TO_A_DOUBLING = 8  # of tiles, so that few are compiled; no more than this part of the runs is padding


class Place(NamedTuple):
    devices: tuple[Any, ...]
    threads: int  # how many compiled calls run at once

    @property
    def is_cpu(self) -> bool:
        return bool(self.devices[0].platform == "cpu")

    @property
    def name(self) -> str:
        kind = "cpu" if self.is_cpu else f"gpu ({self.devices[0].device_kind})"
        return kind if len(self.devices) == 1 else f"{len(self.devices)} x {kind}"

    def runs_that_fit(self, run_bytes: float) -> int:
        """On one accelerator."""
        return max(int(self.memory * _GPU_MEMORY_SHARE / max(run_bytes, 1)), 1)

    @property
    def memory(self) -> int:
        return int((self.devices[0].memory_stats() or {}).get("bytes_limit", 2**32))

    def for_runs(self, runs: int) -> "Place":
        """One run cannot be sharded, so it keeps to one device."""
        return self if runs > 1 else Place(self.devices[:1], self.threads)


def even_tile(runs: int, most: int) -> int:
    """The smallest size that takes the fewest tiles of at most so many runs, and pads them by at most an eighth."""
    sizes = [1]
    while sizes[-1] < runs and _next_size(sizes[-1]) <= most:
        sizes.append(_next_size(sizes[-1]))
    snug = [size for size in sizes if -runs % size * _SIZES_TO_A_DOUBLING <= runs]
    return min(snug, key=lambda size: math.ceil(runs / size))


def _next_size(size: int) -> int:
    return size + max((1 << size.bit_length()) // (2 * _SIZES_TO_A_DOUBLING), 1)


def find_place(device: str, threads: int = 1) -> Place:
    try:
        devices = tuple(jax.local_devices(backend=None if device == "auto" else device))
    except RuntimeError:
        if device != "gpu":
            raise
        raise InputError(
            "device: JAX finds no GPU here; install wfjax with its cuda extra on a machine with an NVIDIA GPU, "
            "or use the device cpu"
        ) from None
    return Place(devices, threads if devices[0].platform == "cpu" else 1)
