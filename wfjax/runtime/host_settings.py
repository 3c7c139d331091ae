"""The host program's JAX settings must neither change a search nor end it. They hold for one thread at a time."""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import TypeVar

import jax

T = TypeVar("T")


@contextmanager
def own_settings() -> Iterator[None]:
    settings = (
        jax.enable_x64(False),
        jax.numpy_rank_promotion("allow"),
        jax.numpy_dtype_promotion("standard"),
        jax.default_matmul_precision(None),
        jax.disable_jit(False),
        jax.no_tracing(False),
        jax.debug_nans(False),
        jax.debug_infs(False),  # an ant without a plan costs infinity
        jax.transfer_guard("allow"),
    )
    with ExitStack() as stack:
        for setting in settings:
            stack.enter_context(setting)
        yield


def with_own_settings(steps: Generator[T, None, None]) -> Iterator[T]:
    """Between two steps, the caller has its settings back."""
    with closing(steps):
        while True:
            with own_settings():
                try:
                    step = next(steps)
                except StopIteration:
                    return
            yield step
