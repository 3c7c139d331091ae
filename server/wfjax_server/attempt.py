"""One try at running a stored operation: its search, its watchers, and its end."""

import dataclasses
import threading
from functools import partial

from google.protobuf.message import Message

from wfjax.model.batch import Answer, BatchProgress, in_order
from wfjax.model.check import judge
from wfjax.model.errors import UnavailableError, WfjaxError
from wfjax.model.record import Record
from wfjax.model.result import Progress, Result, plan_fields
from wfjax.studies.records import StudyProgress, StudyResult, Trial
from wfjax.v1 import planner_pb2 as pb
from wfjax.v1.convert import R, from_message, problem_of, to_message
from wfjax_server.feed import Feed, Update, merge
from wfjax_server.logs import hidden
from wfjax_server.saver import Saver, ShutDownError
from wfjax_server.store import Store
from wfjax_server.turns import TurnControl
from wfjax_server.work import Work, make_work

MOST_TRIES = 5
ENDED = "ended"  # tells a watcher to fetch the operation

_Outcome = Result | StudyResult | list[Answer] | None


class Attempt:
    def __init__(self, id_: str, store: Store, control: TurnControl, tries: int = 0) -> None:
        self.id, self.control, self.tries = id_, control, tries
        self.ended = threading.Event()
        self.saver = Saver(id_, store, control)
        self._store, self._lock = store, threading.Lock()
        self._feeds: set[Feed] = set()
        self._latest: Update | None = None  # for a watcher who joins late
        self._last: str | Exception | None = None

    def watch(self, feed: Feed) -> None:
        with self._lock:
            self._feeds.add(feed)
            if self._latest is not None:
                feed.put(self._latest)
            if self._last is not None:
                feed.end(self._last)

    def unwatch(self, feed: Feed) -> None:
        with self._lock:
            self._feeds.discard(feed)

    def run(self, work: Work | None, device: str) -> None:
        """Without `work`, it goes on from what is stored."""
        last: str | Exception = UnavailableError("the server is shutting down; the operation goes on when it is back")
        try:
            outcome, error = self._outcome(work, device)
            if self.control.stop_reason == "shutdown":
                raise ShutDownError
            self._finish(outcome, error)
            last = ENDED
        except ShutDownError:
            self.saver.note({"state": "queued", "tries": self.tries})
            self.saver.save()
        finally:
            with self._lock:
                self._last = last
                for feed in self._feeds:
                    feed.end(last)
            self.ended.set()

    def _outcome(self, work: Work | None, device: str) -> tuple[_Outcome, str]:
        """The result, and why the operation failed if it did."""
        # If the server dies from here on, this operation may be to blame.
        self.saver.note({"state": "running", "tries": self.tries + 1})
        self.saver.save()
        try:
            if self.tries >= MOST_TRIES:
                self.control.stop()
                error = f"the server died {self.tries} times while it ran this; it may need more memory than there is"
                return self._stored_result() if self.tries == MOST_TRIES else None, error
            return self._search(work or self._resume(device)), ""
        except ShutDownError:
            raise
        except WfjaxError as refusal:
            return None, str(refusal)
        except Exception as fault:
            return None, str(hidden(fault))

    def _stored_request(self) -> pb.SubmitOperationRequest:
        return self.saver.read(partial(self._store.request, self.id)) or pb.SubmitOperationRequest()

    def _stored_progress(self) -> Progress | None:
        return next(iter(self._stored("plan", pb.Progress, Progress)), None)

    def _resume(self, device: str) -> Work:
        if progress := self._stored_progress():
            self._publish(progress, progress)
        request = self._stored_request()
        finished = (*self._stored("trial", pb.Trial, Trial), *self._stored("answer", pb.Answer, Answer))
        kept = progress.assignments if progress else ()
        return make_work(getattr(request, request.WhichOneof("work") or "study"), device, kept, finished)

    def _stored(self, prefix: str, message: type[Message], kind: type[R]) -> list[R]:
        parts = self.saver.read(partial(self._store.parts, self.id, prefix))
        return [from_message(kind, message.FromString(part)) for part in parts]

    def _stored_result(self) -> _Outcome:
        """The best plan of the earlier tries, or their answers, without another search."""
        progress = self._stored_progress()
        if progress is None:
            return in_order(self._stored("answer", pb.Answer, Answer)) or None
        problem = problem_of(self._stored_request().solve)
        verdict = judge(problem, progress.assignments)
        if not verdict.valid:
            return None
        return Result(
            status="feasible",
            message="Server stopped. This is the best plan found.",
            stop_reason="shutdown",
            found_by=progress.found_by,
            maximize=problem.maximize,
            **plan_fields(problem, progress.assignments, verdict),
        )

    def _search(self, work: Work) -> _Outcome:
        answers: list[Answer] = []
        wants_plan_stored = self.tries > 0  # the server has died under it before, and may again before a save is due
        for event in work(self.control):
            if isinstance(event, Progress):
                summary = dataclasses.replace(event, rows=())
                self._publish(event, summary)
                if event.assignments:
                    self.saver.note({"best_cost": event.best_cost}, {"plan": partial(_packed, pb.Progress, summary)})
                if event.assignments and wants_plan_stored:
                    self.saver.save()
                    wants_plan_stored = False
                self.saver.save_if_due()
            elif isinstance(event, StudyProgress):
                for trial in event.trials:
                    self.saver.note(
                        {}, {f"trial {(trial.problem, trial.algorithm)!r}": partial(_packed, pb.Trial, trial)}
                    )
                    self.saver.save()
                self._publish(event, dataclasses.replace(event, trials=()))
                self.saver.save_if_due()
            elif isinstance(event, BatchProgress):
                answers += event.answers
                self._take_answers(event)
        return event if isinstance(event, Result | StudyResult) else in_order(answers)

    def _take_answers(self, event: BatchProgress) -> None:
        """Those that a shutdown has cut short are solved again after it."""
        whole = tuple(answer for answer in event.answers if answer.result.stop_reason != "shutdown")
        self.saver.note({}, {f"answer {answer.index}": partial(_packed, pb.Answer, answer) for answer in whole})
        self._publish(dataclasses.replace(event, answers=whole), dataclasses.replace(event, answers=()))
        self.saver.save_if_due()

    def _publish(self, update: Update, summary: Update) -> None:
        with self._lock:
            self._latest = merge(self._latest, summary)
            for feed in self._feeds:
                feed.put(update)

    def _finish(self, outcome: _Outcome, error: str) -> None:
        ending = "cancelled" if self.control.stop_reason == "cancelled" else "done"
        state = "failed" if error else ending
        columns: dict[str, str | float | None] = {"state": state, "error": error}
        parts = {}
        if isinstance(outcome, Result):
            parts["result"], columns["best_cost"] = _packed(pb.Result, outcome), outcome.cost
        elif isinstance(outcome, list):
            parts["result"] = to_message(pb.Operation, {"answers": outcome}).SerializeToString()
        elif outcome is not None:
            parts["result"] = _packed(pb.StudyResult, outcome)
        self.saver.finish(columns, parts)


def _packed(kind: type[Message], record: Record) -> bytes:
    return to_message(kind, record).SerializeToString()
