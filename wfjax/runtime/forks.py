"""A child that is forked once JAX has started inherits its locks and none of its threads, and would hang."""

import os
import sys

from wfjax.model.errors import WfjaxError
from wfjax.runtime.loading import has_begun_loading
from wfjax.runtime.threads import forget_threads

_is_spoilt = False


def refuse_if_forked() -> None:
    if _is_spoilt:
        raise WfjaxError(
            "this process was forked after JAX had started, so a solve would hang here; start child processes with "
            'spawn, as in multiprocessing.get_context("spawn")'
        )


def _after_fork() -> None:
    global _is_spoilt
    # The host program may have started JAX itself. JAX has no public way to ask without starting it.
    host_backends = getattr(sys.modules.get("jax._src.xla_bridge"), "_backends", None)
    _is_spoilt = has_begun_loading() or bool(host_backends)
    forget_threads()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
