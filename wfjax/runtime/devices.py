"""Where a search runs."""

from typing import Any, NamedTuple

import jax

from wfjax.model.errors import InputError

_GPU_MEMORY_SHARE = 0.25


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

    def runs_that_fit(self, run_bytes: int) -> int:
        """On one accelerator."""
        memory = (self.devices[0].memory_stats() or {}).get("bytes_limit", 2**32)
        return max(int(memory * _GPU_MEMORY_SHARE) // run_bytes, 1)

    def for_runs(self, runs: int) -> "Place":
        """One run cannot be sharded, so it keeps to one device."""
        return self if runs > 1 else Place(self.devices[:1], self.threads)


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
