"""Compile every kind of ant for an H100, on a machine without a GPU, and check what would make it slow there.

It fails if a loop's length depends on data, or if a search branches, without a reason that is listed here: at each
such place the device waits for the host. It also fails for a tile that is padded or sized amiss. Nothing is run.
"""

import os
import re
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple
from unittest import mock

os.environ.update(JAX_PLATFORMS="cpu", WFJAX_CACHE_DIR="off", TF_CPP_MIN_LOG_LEVEL="2")

import jax
from common import table
from jax.experimental import topologies
from shapes.ant_kinds import KINDS

import wfjax
from wfjax.runtime import exchange_tiles, paper_tiles, search
from wfjax.runtime.devices import Place
from wfjax.runtime.programs import bytes_used

# By the kind of ant, and by the name that the engine gives the place.
REASONS = {
    ("trades", "new_ants"): "new ants are built once in an anneal, over just the jobs that their start leaves open",
}

_H100_BYTES = 80 << 30
# NVIDIA's published figures, in the form that XLA takes.
_H100 = f"""
platform_name: "CUDA"
device_description_str: "H100"
runtime_version {{ major: 12 minor: 9 }}
dnn_version_info {{ major: 9 minor: 8 }}
gpu_device_info {{
  cuda_compute_capability {{ major: 9 }}
  core_count: 132
  fpus_per_core: 128
  clock_rate_ghz: 1.98
  device_memory_size: {_H100_BYTES}
  memory_bandwidth: 3352320000000
  l2_cache_size: {50 << 20}
  registers_per_core_limit: 65536
  registers_per_block_limit: 65536
  shared_memory_per_core: {228 << 10}
  shared_memory_per_block: {48 << 10}
  shared_memory_per_block_optin: {227 << 10}
  threads_per_warp: 32
  threads_per_block_limit: 1024
  threads_per_core_limit: 2048
  block_dim_limit_x: {2**31 - 1}
  block_dim_limit_y: 65535
  block_dim_limit_z: 65535
}}
"""
_USABLE_SHARE = 0.75  # JAX's default
# Runs, and the bytes of the device: the second is too small for all runs at once.
_USUAL, _CRAMPED = (33, _H100_BYTES), (1024, 256 << 20)


class _Compiled(Exception):  # noqa: N818
    """Carries the first tile out of a solve, in place of running it."""


class _Finding(NamedTuple):
    size: int
    used_bytes: int
    waits: list[str]


def compiled(kind: str, runs: int, memory: int) -> _Finding:
    class Absent(Place):
        @property
        def memory(self) -> int:
            return int(memory * _USABLE_SHARE)

        def for_runs(self, _: int) -> Place:
            return self

    def catch(tiles: list[Any], *_: object) -> None:
        raise _Compiled(tiles[0])

    devices = topologies.get_topology_desc(platform="cuda", target_config=_H100, topology="1x1x1").devices
    problem, algorithm = KINDS[kind]()
    with (
        mock.patch.object(search, "find_place", return_value=Absent(tuple(devices), 1)),
        mock.patch.object(search, "wave", catch),
        mock.patch.object(exchange_tiles, "share", lambda values, _: values),
        mock.patch.object(paper_tiles, "share", lambda values, _: values),
    ):
        try:
            wfjax.solve(problem, algorithm=algorithm, runs=runs, exact=False)
        except _Compiled as caught:
            (tile,) = caught.args
            program = tile.program.result()
            return _Finding(tile.size, bytes_used(program), list(waits_in(program.as_text())))
    raise SystemExit(f"{kind}: the solve needed no colony")


def waits_in(hlo: str) -> Iterator[str]:
    """The name of each branch, and of each loop whose length the compiler does not know."""
    for line in hlo.splitlines():
        if " conditional(" in line or (" while(" in line and "known_trip_count" not in line):
            name = re.search(r'op_name="([^"]*)"', line)
            yield name[1] if name else line.strip()[:80]


def faults_of(kind: str, runs: int, memory: int, finding: _Finding) -> Iterator[str]:
    listed = [place for own_kind, place in REASONS if own_kind == kind]
    yield from (
        f"{kind}: waits for the host at {wait}" for wait in finding.waits if not any(one in wait for one in listed)
    )
    if 8 * (-runs % finding.size) > runs:
        yield f"{kind}: tiles of {finding.size} pad {runs} runs by more than an eighth"
    if finding.used_bytes > memory * _USABLE_SHARE:
        yield f"{kind}: a tile of {finding.size} runs does not fit the memory"


def main(kinds: list[str]) -> int:
    faults: list[str] = []

    def row(kind: str, runs: int, memory: int) -> list[object]:
        finding = compiled(kind, runs, memory)
        faults.extend(faults_of(kind, runs, memory, finding))
        sizes = f"{memory / 2**20:,.0f} MiB", finding.size, f"{finding.used_bytes / 2**20:,.1f} MiB"
        return [kind, runs, *sizes, len(finding.waits)]

    cases = [(kind, *_USUAL) for kind in kinds] + [(kind, *_CRAMPED) for kind in kinds[:1]]
    print(f"JAX {jax.__version__}")
    table(("Ants", "Runs", "The device has", "A tile", "It uses", "Waits for the host"), (row(*case) for case in cases))
    print(*(f"{kind}, at {place}: {reason}." for (kind, place), reason in REASONS.items()), *faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(KINDS)))
