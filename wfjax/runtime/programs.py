"""Compile each search once for each shape, and keep a bounded number of the results."""

import threading
import warnings
from collections import OrderedDict
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError, Future
from contextlib import nullcontext
from functools import partial
from typing import Any, NamedTuple, cast

import jax
import numpy as np
from jax.sharding import Mesh, NamedSharding, PartitionSpec, Sharding

from wfjax.engine.arrays import CPU_COMPILER_OPTIONS, tracing
from wfjax.runtime.control import Control
from wfjax.runtime.devices import Place
from wfjax.runtime.disk_cache import DiskCache, private_cache
from wfjax.runtime.host_settings import own_settings
from wfjax.runtime.threads import compile_threads

_SMALL_BYTES = 1 << 14
_COMPILERS = 2  # at work at once

Program = Callable[[Any, Any], Any]
"""Takes what all devices share, and one device's own tile of runs."""


class Kernel(NamedTuple):
    name: str
    run: Program
    cpu_options: Mapping[str, object]  # for the compiler, beside the usual ones


class StaleProgramError(Exception):
    """A program from the disk does not run. The next request for it compiles it."""


class _Entry(NamedTuple):
    program: Future[Program]
    callers: list[Control]  # the solves that have asked for it while it was not ready


class Programs:
    def __init__(self) -> None:
        self.capacity = 32
        self.compilations = 0
        self._known: OrderedDict[str, _Entry] = OrderedDict()
        self._stale: set[str] = set()  # keys whose file is no good, though it may be impossible to delete
        self._lock = threading.Lock()
        self._compilers = threading.Semaphore(_COMPILERS)
        self._patient_compiler = threading.Lock()  # in a crowd, solves that have a plan share one

    def request(self, kernel: Kernel, shared: Any, tiles: Any, place: Place, caller: Control) -> Future[Program]:
        """The compiled kernel. Its `tiles`, and its results, have a first axis with an entry for each device.

        If all its callers are over before it is compiled, it may end with `CancelledError`.
        """
        shapes = jax.tree.map(lambda x: jax.ShapeDtypeStruct(x.shape, x.dtype), (shared, tiles))
        leaves, structure = jax.tree.flatten(shapes)
        key = f"{kernel.name} {kernel.cpu_options} {place.name} {structure} {[(x.shape, x.dtype.char) for x in leaves]}"
        with self._lock:
            entry = self._known.get(key)
            if entry is None or (entry.program.done() and entry.program.exception()):
                callers: list[Control] = []
                entry = _Entry(compile_threads().submit(self._make, key, kernel, shapes, place, callers), callers)
                self._known[key] = entry
            if not entry.program.done():
                entry.callers.append(caller)
            self._known.move_to_end(key)
            while len(self._known) > self.capacity:
                self._known.popitem(last=False)
        return entry.program

    def _make(self, key: str, kernel: Kernel, shapes: Any, place: Place, callers: list[Control]) -> Program:
        disk = private_cache()
        with own_settings():
            if disk and key not in self._stale and (stored := disk.load(key, place)):
                return _Stored(stored, partial(self._reject, key, disk))
            may_wait = all(caller.should_give_way for caller in callers)
            with self._patient_compiler if may_wait else nullcontext(), self._compilers:
                self._drop_if(key, callers, lambda caller: caller.is_over)
                lowered = trace(kernel, place).lower(*shapes)
                # One whose callers ran out of time goes on, or short timeouts would never get their colony.
                self._drop_if(key, callers, lambda caller: caller.stop_reason == "cancelled")
                _jax_cache.was_hit = False
                program = _compile(lowered, {**CPU_COMPILER_OPTIONS, **kernel.cpu_options} if place.is_cpu else {})
        self.compilations += 1
        if disk and not _jax_cache.was_hit:
            disk.save(key, program)
        return program

    def _drop_if(self, key: str, callers: list[Control], is_gone: Callable[[Control], bool]) -> None:
        with self._lock:
            if all(map(is_gone, callers)):
                if key in self._known and self._known[key].callers is callers:
                    del self._known[key]
                raise CancelledError

    def _reject(self, key: str, disk: DiskCache) -> None:
        with self._lock:
            if key not in self._stale:
                self._stale.add(key)
                self._known.pop(key, None)
                disk.discard(key)


class _Stored:
    """XLA looks for a program's kernels only when they run, so a file that loads may still be no good."""

    def __init__(self, program: jax.stages.Compiled, reject: Callable[[], None]) -> None:
        self._program, self._reject = program, reject
        self.memory_analysis = program.memory_analysis

    def __call__(self, shared: Any, tiles: Any) -> Any:
        try:
            return jax.block_until_ready(self._program(shared, tiles))
        except Exception as error:
            if is_out_of_memory(error):
                raise
            self._reject()
            raise StaleProgramError from error


def is_out_of_memory(error: Exception) -> bool:
    return "RESOURCE_EXHAUSTED" in str(error)


def _note_event(event: str, **_: object) -> None:
    """What JAX has read from its own cache loses its kernels when it is stored again."""
    if event == "/jax/compilation_cache/cache_hits":
        _jax_cache.was_hit = True


_jax_cache = threading.local()
jax.monitoring.register_event_listener(_note_event)
programs = Programs()


def _compile(lowered: jax.stages.Lowered, options: dict[str, Any]) -> jax.stages.Compiled:
    """The options only make it faster. They are XLA's private ones, and any version of JAX may drop one."""
    try:
        return lowered.compile(options or None)
    except Exception as error:
        if not options:
            raise
        refused = [name for name in options if name in str(error)] or list(options)
    program = _compile(lowered, {name: value for name, value in options.items() if name not in refused})
    slower = "so searches run without it, and may be slower; a later wfjax may mend that"
    warnings.warn(f"JAX {jax.__version__} refused the option {', '.join(refused)}, {slower}", RuntimeWarning, 2)
    return program


def trace(kernel: Kernel, place: Place, *, cpu: bool | None = None) -> Any:
    """The kernel as a jitted function that runs on each device's tile."""

    def on_device(shared: Any, tile: Any) -> Any:
        with tracing(cpu=place.is_cpu if cpu is None else cpu):
            return jax.tree.map(lambda x: x[None], kernel.run(shared, jax.tree.map(lambda x: x[0], tile)))

    everywhere, split = _shardings(place)
    sharded: Any = on_device
    if isinstance(everywhere, NamedSharding) and isinstance(split, NamedSharding):
        specs = everywhere.spec, split.spec
        sharded = jax.shard_map(on_device, mesh=split.mesh, in_specs=specs, out_specs=split.spec, check_vma=False)
    return jax.jit(sharded, in_shardings=(everywhere, split), out_shardings=split)


def bytes_used(program: Program) -> int:
    """On each device, by the compiler's own analysis; 0 where it has none."""
    memory = cast(jax.stages.Compiled, program).memory_analysis()
    return memory.argument_size_in_bytes + memory.output_size_in_bytes + memory.temp_size_in_bytes if memory else 0


def share(values: Any, place: Place) -> Any:
    """Copy arrays to every device, once. On a CPU, small ones go with each call more quickly than that."""

    def put(array: Any) -> Any:
        is_small = place.is_cpu and len(place.devices) == 1 and array.nbytes < _SMALL_BYTES
        return array if is_small else jax.device_put(array, _shardings(place)[0])

    return jax.tree.map(put, values)


def _shardings(place: Place) -> tuple[Sharding, Sharding]:
    """For what all devices share, and for the tiles."""
    if len(place.devices) == 1:
        # Earlier versions of JAX have only the class, which later ones deprecate.
        make = getattr(jax.sharding, "make_single_device_sharding", None) or jax.sharding.SingleDeviceSharding
        single = make(place.devices[0])
        return single, single
    mesh = Mesh(np.array(place.devices), ("tiles",))
    return NamedSharding(mesh, PartitionSpec()), NamedSharding(mesh, PartitionSpec("tiles"))
