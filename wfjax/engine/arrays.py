"""Array idioms that XLA compiles well."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import reduce
from typing import Any, TypeVar, cast

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.experimental.xla_metadata import set_xla_metadata
from numpy.typing import DTypeLike, NDArray

from wfjax.model.numbers import Floats

T = TypeVar("T")
Index = Array | int

# Whether the code is being traced for a CPU; None outside wfjax's own programs.
_on_cpu: ContextVar[bool | None] = ContextVar("on_cpu", default=None)

# The first pass would remove every `barrier`. The second splits small kernels over threads, which slows them.
_UNWANTED_PASSES = "cse_barrier_expander,cpu-parallel-task-assigner"
CPU_COMPILER_OPTIONS = {
    "xla_disable_hlo_passes": _UNWANTED_PASSES,
    "xla_cpu_prefer_vector_width": 512,
    "xla_cpu_enable_fast_min_max": True,  # the searches make no NaN
}
# This code generator compiles in half the time. JAX 0.12 and later refuse the option.
QUICK_CODE_GENERATOR = {"xla_cpu_use_fusion_emitters": False} if jax.__version_info__ < (0, 12) else {}
# Short sums are several times as quick in a plain loop as in a tree of windows, or in a library call.
CHAIN_OPTIONS = {
    "xla_disable_hlo_passes": _UNWANTED_PASSES + ",tree_reduction_rewriter",
    "xla_cpu_experimental_ynn_fusion_type": "",
}

_DEAREST = 1e20  # keeps fines inside float32
_LONGEST_UNROLL = 20
_LARGE_TABLE = 1024


def for_cpu() -> bool:
    """On a GPU, fusing and XLA's own reductions are what we want, and a loop must know its length."""
    is_cpu = _on_cpu.get()
    return jax.default_backend() == "cpu" if is_cpu is None else is_cpu


@contextmanager
def tracing(*, cpu: bool) -> Iterator[None]:
    """Inside a caller's own `jit` too, its settings for numbers must not change the search."""
    token = _on_cpu.set(cpu)
    try:
        with jax.enable_x64(False), jax.numpy_rank_promotion("allow"), jax.numpy_dtype_promotion("standard"):
            yield
    finally:
        _on_cpu.reset(token)


def barrier(values: T) -> T:
    """Compute these once. XLA on CPU would otherwise redo their work inside every consumer."""
    return cast(T, jax.tree.map(lax.optimization_barrier, values)) if for_cpu() else values


def fence(values: Array) -> Array:
    """A `barrier` that also holds under a caller's own `jit`, which lacks our compiler options: a call, not inlined."""
    return cast(Array, set_xla_metadata(_held(values), inlineable="false")) if for_cpu() else values


_held = jax.jit(lax.optimization_barrier)


def smaller(first: Array, second: Array) -> Array:
    """Without our compiler options, `jnp.minimum` spends several instructions on NaN."""
    return jnp.where(first < second, first, second)


def repeat(times: Array | int, step: Callable[[Array, T], T], first: T) -> T:
    """`lax.fori_loop` from 0, with its types."""
    return cast(T, lax.fori_loop(0, times, step, first))


def fold(combine: Callable[[Array, Array], Array], rows: Array) -> Array:
    """Reduce the first axis with `jnp.add`, `jnp.minimum` or `jnp.maximum`; unrolled, it vectorises on CPU."""
    if for_cpu() and len(rows) <= _LONGEST_UNROLL:
        return reduce(combine, [rows[index] for index in range(len(rows))])
    if combine is jnp.add:
        return rows.sum(0)
    return rows.min(0) if combine is jnp.minimum else rows.max(0)


def highest(row: Callable[[Index], Array], count: int, block: int) -> Array:
    """The elementwise maximum of `row(0)` to `row(count - 1)`, none of them negative.

    On CPU, `block` rows at a time stay in registers; a reduction would first write them all to memory.
    """
    if not for_cpu():
        return jax.vmap(row)(jnp.arange(count)).max(0)
    if block == count:
        return reduce(jnp.maximum, map(row, range(count)))

    def add_block(index: Array, best: Array) -> Array:
        return reduce(jnp.maximum, (row(index * block + k) for k in range(block)), best)

    return repeat(count // block, add_block, jnp.zeros_like(row(0)))


def at(table: Array, index: Array) -> Array:
    """Entries of the flattened table, at indices that are known to be in range."""
    numbers = lax.GatherDimensionNumbers((), (0,), (0,))
    return lax.gather(table.ravel(), index[..., None], numbers, (1,), mode="promise_in_bounds")


def take_rows(table: Array, index: Array) -> Array:
    return table.at[index].get(mode="promise_in_bounds", wrap_negative_indices=False)


def power_of_two(size: int, least: int = 32) -> int:
    return max(1 << (size - 1).bit_length(), least)


def table_bucket(size: int) -> int:
    """The padded size of a table that steps only look things up in: padding costs nothing but memory."""
    return power_of_two(size) if size <= _LARGE_TABLE else coarse_bucket(size)


def coarse_bucket(size: int) -> int:
    """The padded size of an axis that steps run along: two sizes to each doubling."""
    upper = power_of_two(size, 16)
    return upper * 3 // 4 if upper > 16 and size <= upper * 3 // 4 else upper


def tame(money: Floats | float) -> Floats:
    return np.asarray(np.clip(money, -_DEAREST, _DEAREST))


def as_input(values: NDArray[Any] | np.generic) -> Array:
    """A host array in the place of a device's. JAX copies it over when the search is called."""
    return cast(Array, values)


def whole(number: float) -> Array:
    return as_input(np.int32(number))


def real(number: float) -> Array:
    return as_input(np.float32(number))


def flag(holds: bool) -> Array:
    return as_input(np.bool_(holds))


def zeros(kind: DTypeLike, *shape: int) -> Array:
    return as_input(np.zeros(shape, kind))


def padded(values: NDArray[Any], size: int, fill: float = 0) -> Array:
    """An input at its padded size, in 32 bits."""
    result = np.full(size, fill, np.float32 if values.dtype.kind == "f" else np.int32)
    result[: len(values)] = values
    return as_input(result)
