"""Load JAX and the colonies in the background. This module itself loads neither."""

import itertools
import sys
import threading
from concurrent.futures import Future

from wfjax.runtime.control import Control
from wfjax.runtime.task import Task
from wfjax.runtime.threads import compile_threads

_loads: dict[str, Future[None]] = {}
_lock = threading.Lock()
_misses = itertools.count()


def load_colonies(device: str) -> Future[None]:
    """It raises `InputError` if the device is missing."""
    with _lock:
        if device not in _loads:
            _loads[device] = compile_threads().submit(_load, device)
        return _loads[device]


def has_begun_loading() -> bool:
    return bool(_loads)


def is_jax_loaded() -> bool:
    """Or under way."""
    return "jax" in sys.modules


def note_missed(device: str) -> None:
    """A solve has ended without its colony, for lack of time to load JAX. A process that solves again will need it."""
    if next(_misses):
        load_colonies(device)


def compile_ahead(task: Task, control: Control) -> None:
    """Nobody waits for this. Whatever goes wrong here goes wrong again, and is reported, when the search begins."""

    def prepare() -> None:
        load.result()
        from wfjax.runtime.search import compile_search

        compile_search(task, control)

    load = load_colonies(task.options.device)
    compile_threads().submit(prepare)


def _load(device: str) -> None:
    import wfjax.runtime.search  # noqa: F401
    from wfjax.runtime.devices import find_place

    find_place(device)
