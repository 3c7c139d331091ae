"""Load JAX and the colonies in the background. This module itself loads neither."""

import threading
from concurrent.futures import Future

from wfjax.runtime.task import Task
from wfjax.runtime.threads import compile_threads

_loads: dict[str, Future[None]] = {}
_lock = threading.Lock()


def load_colonies(device: str) -> Future[None]:
    """It raises `InputError` if the device is missing."""
    with _lock:
        if device not in _loads:
            _loads[device] = compile_threads().submit(_load, device)
        return _loads[device]


def are_colonies_loaded() -> bool:
    return any(load.done() for load in list(_loads.values()))


def compile_ahead(task: Task) -> None:
    """Nobody waits for this. Whatever goes wrong here goes wrong again, and is reported, when the search begins."""

    def prepare() -> None:
        load.result()
        from wfjax.runtime.search import compile_search

        compile_search(task)

    load = load_colonies(task.options.device)
    compile_threads().submit(prepare)


def _load(device: str) -> None:
    import wfjax.runtime.search  # noqa: F401
    from wfjax.runtime.devices import find_place

    find_place(device)
