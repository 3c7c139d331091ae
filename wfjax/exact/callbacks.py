"""HiGHS swallows whatever is raised inside one of its callbacks. Here that ends its run, and is raised after it."""

import threading
from collections.abc import Callable
from typing import Any

Callback = Callable[[Any], None]

_POLL_SECONDS = 0.1  # on Windows, no signal ends a wait


class Callbacks:
    """Those of one instance of HiGHS."""

    def __init__(self) -> None:
        self._has_any = False
        self._error: BaseException | None = None

    def telling(self, callback: Callback) -> Callback:
        self._has_any = True
        return lambda event: self._guard(lambda: callback(event))

    def asking(self, go_on: Callable[[], bool], also: Callback = lambda _: None) -> Callback:
        """For an event at which HiGHS can be interrupted."""

        def ask(event: Any) -> None:
            event.data_in.user_interrupt = True
            if self._error is None:
                also(event)
                event.data_in.user_interrupt = not go_on()

        return self.telling(ask)

    def during(self, run: Callable[[], None]) -> None:
        if self._has_any and threading.current_thread() is threading.main_thread():
            self._off_the_main_thread(run)
        else:
            run()
        error, self._error = self._error, None
        if error is not None:
            raise error

    def _off_the_main_thread(self, run: Callable[[], None]) -> None:
        """Python raises Ctrl-C in that thread's next line, which would be highspy's own, outside any guard."""
        is_over = threading.Event()

        def work() -> None:
            self._guard(run)
            is_over.set()

        worker = threading.Thread(target=work, name="wfjax-highs")
        try:
            worker.start()
            while not is_over.wait(_POLL_SECONDS):
                pass
        except BaseException as interrupt:
            self._error = interrupt
            if worker.is_alive():
                is_over.wait()

    def _guard(self, work: Callable[[], None]) -> None:
        try:
            work()
        except BaseException as error:
            self._error = self._error or error
