"""Solves and studies that are submitted and collected later. Every method may block."""

import hashlib
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from wfjax.model.errors import BusyError, ConflictError, InputError, NotFoundError, UnavailableError, quote
from wfjax.v1 import planner_pb2 as pb
from wfjax_server.admission import Admission
from wfjax_server.attempt import Attempt
from wfjax_server.limits import admit
from wfjax_server.logs import hidden
from wfjax_server.settings import Settings
from wfjax_server.store import Columns, Entry, Store
from wfjax_server.work import Work, make_work

_SUSPECT_TRIES = 2  # from here an operation runs apart from other suspects, so that a crash blames only one
# For each further try, a suspect waits until the server has lived this much longer. So a server that keeps being
# killed for another reason does not use up its tries, and one that the suspect kills serves others in between.
_PROBATION_SECONDS = 3
_POLL_SECONDS = 0.1
_CANCEL_SECONDS = 10
_BRIEF_WAIT_SECONDS = 0.2


class Operations:
    def __init__(self, store: Store, admission: Admission, settings: Settings) -> None:
        self._store, self._admission, self._settings = store, admission, settings
        self.attempts: dict[str, Attempt] = {}

    def resume(self) -> None:
        earlier_suspects: list[Attempt] = []
        for row in self._store.unfinished():
            attempt = Attempt(row["id"], self._store, self._admission.enter(0, accepted=True), row["tries"])
            if row["cancelling"]:
                attempt.control.stop()
            is_suspect = row["tries"] >= _SUSPECT_TRIES
            if is_suspect:
                self._try(row["id"], {"state": "queued"})
            self._start(attempt, None, tuple(earlier_suspects) if is_suspect else ())
            earlier_suspects += [attempt] * is_suspect

    def submit(self, request: pb.SubmitOperationRequest) -> pb.Operation:
        if (kind := request.WhichOneof("work")) is None:
            raise InputError("work: is missing; give solve, solve_many or study")
        if len(request.request_id.encode()) > 200:
            raise InputError("request_id: is past the limit of 200 bytes; give a shorter one")
        inner = getattr(request, kind)
        digest = hashlib.sha256(kind.encode() + inner.SerializeToString(deterministic=True)).hexdigest()
        if known := self._repeated(request.request_id, digest):
            return known
        control = self._admission.enter(admit(inner, self._settings))
        try:
            work = make_work(inner, self._settings.device)
            name = inner.problem.name if kind == "solve" else next((one.name for one in inner.problems), "")
            operation = self._store.add(
                Entry(request.request_id, digest, kind, name[:200]), request.SerializeToString()
            )
        except BaseException:
            self._admission.leave(control)
            raise
        if operation is None:  # the same request id came in meanwhile
            self._admission.leave(control)
            return self.submit(request)
        self._start(Attempt(operation.id, self._store, control), work)
        return operation

    def get(self, id_: str) -> pb.Operation:
        operation = self._store.get(id_)
        if (attempt := self.attempts.get(id_)) and not operation.HasField("ended_at"):
            operation.error = attempt.saver.trouble and f"it is waiting to be stored: {attempt.saver.trouble}"
        return operation

    def work(self, id_: str) -> pb.GetOperationWorkResponse:
        request = self._store.request(id_)
        if request is None:
            self._store.get(id_)  # raises if there is no such operation
            raise NotFoundError(f"the operation {quote(id_)} ended before this server kept problems; use --json")
        kind = request.WhichOneof("work") or "solve"
        return pb.GetOperationWorkResponse(**{kind: getattr(request, kind)})

    def ended(self, id_: str) -> pb.Operation:
        if not (operation := self.get(id_)).HasField("ended_at"):
            raise UnavailableError("the operation is not running just now; watch it again")
        return operation

    def cancel(self, id_: str) -> pb.Operation:
        if attempt := self.attempts.get(id_):
            attempt.control.stop()
            self._try(id_, {"cancelling": 1})
            attempt.ended.wait(_CANCEL_SECONDS)
        return self.get(id_)

    def delete(self, id_: str) -> None:
        self.cancel(id_)
        self._store.delete(id_)
        with _surviving():
            self._store.give_space_back()

    def page(self, request: pb.ListOperationsRequest) -> pb.OperationPage:
        token = request.page_token or str(2**62)
        if not (token.isascii() and token.isdecimal() and len(token) < 20 and int(token) < 2**63):
            raise InputError(f"page_token: {quote(token)} is not from this server; leave it out for the first page")
        if request.page_size < 0:
            raise InputError(f"page_size: must not be negative, but is {request.page_size}")
        return self._store.page(min(request.page_size or 50, 1000), int(token))

    def tidy_up(self) -> None:
        """What fails here is tried again the next time."""
        with _surviving():
            self._store.expire(time.time() - 3600 * self._settings.keep_hours)
            self._store.give_space_back()

    def close(self) -> None:
        for attempt in list(self.attempts.values()):
            attempt.saver.is_closing = True

    def _try(self, id_: str, columns: Columns) -> None:
        with _surviving():
            self._store.update(id_, columns, {}, _BRIEF_WAIT_SECONDS)

    def _repeated(self, request_id: str, digest: str) -> pb.Operation | None:
        if (row := self._store.by_request_id(request_id)) is None:
            return None
        if row["digest"] != digest:
            raise ConflictError(f"request_id: {quote(request_id)} was used for another request; give a new one")
        return self.get(row["id"])

    def _start(self, attempt: Attempt, work: Work | None, after: tuple[Attempt, ...] = ()) -> None:
        def run() -> None:
            try:
                _hold_back(attempt, after)
                attempt.run(work, self._settings.device)
            finally:
                del self.attempts[attempt.id]
                self._admission.leave(attempt.control)

        self.attempts[attempt.id] = attempt
        threading.Thread(target=run, name="wfjax-operation", daemon=True).start()


def _hold_back(attempt: Attempt, earlier_suspects: tuple[Attempt, ...]) -> None:
    free_at = time.monotonic() + _PROBATION_SECONDS * (attempt.tries - _SUSPECT_TRIES)
    while time.monotonic() < free_at and not attempt.control.stop_reason:
        time.sleep(_POLL_SECONDS)
    for other in earlier_suspects:
        while not other.ended.wait(_POLL_SECONDS) and not attempt.control.stop_reason:
            pass


@contextmanager
def _surviving() -> Iterator[None]:
    try:
        yield
    except BusyError:
        pass
    except Exception as fault:
        hidden(fault)
