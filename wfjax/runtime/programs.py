"""Compile each search once for each shape, and keep a bounded number of the results."""

import threading
import warnings
from collections import OrderedDict
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from typing import Any, NamedTuple, cast

import jax
import numpy as np
from jax.sharding import Mesh, NamedSharding, PartitionSpec, Sharding

from wfjax.engine.arrays import CPU_COMPILER_OPTIONS, tracing
from wfjax.runtime.devices import Place
from wfjax.runtime.disk_cache import private_cache
from wfjax.runtime.threads import compile_threads

_SMALL_BYTES = 1 << 14

Program = Callable[[Any, Any], Any]
"""Takes what all devices share, and one device's own tile of runs."""


class Kernel(NamedTuple):
    name: str
    run: Program
    cpu_options: Mapping[str, object]  # for the compiler, beside the usual ones


class Programs:
    def __init__(self) -> None:
        self.capacity = 32
        self.compilations = 0
        self._known: OrderedDict[str, Future[Program]] = OrderedDict()
        self._lock = threading.Lock()

    def request(self, kernel: Kernel, shared: Any, tiles: Any, place: Place) -> Future[Program]:
        """The compiled kernel. Its `tiles`, and its results, have a first axis with an entry for each device."""
        shapes = jax.tree.map(lambda x: jax.ShapeDtypeStruct(x.shape, x.dtype), (shared, tiles))
        leaves, structure = jax.tree.flatten(shapes)
        key = f"{kernel.name} {kernel.cpu_options} {place.name} {structure} {[(x.shape, x.dtype.char) for x in leaves]}"
        with self._lock:
            known = self._known.get(key)
            if known is None or (known.done() and known.exception()):
                self._known[key] = compile_threads().submit(self._load_or_compile, key, kernel, shapes, place)
            self._known.move_to_end(key)
            program = self._known[key]
            while len(self._known) > self.capacity:
                self._known.popitem(last=False)
        return program

    def _load_or_compile(self, key: str, kernel: Kernel, shapes: Any, place: Place) -> Program:
        disk = private_cache()
        if disk and (stored := disk.load(key, place)):
            return stored
        options = {**CPU_COMPILER_OPTIONS, **kernel.cpu_options} if place.is_cpu else {}
        program = _compile(trace(kernel, place).lower(*shapes), options)
        self.compilations += 1
        if disk:
            disk.save(key, program)
        return program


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
