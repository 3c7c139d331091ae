"""A channel to a server, and the rules for errors and retries that both clients follow."""

import os
import time
from pathlib import Path
from typing import Any, TypedDict

import grpc

from wfjax.model.errors import (
    ERRORS_BY_CODE,
    BusyError,
    DeadlineError,
    InputError,
    UnavailableError,
    WfjaxError,
    printable,
    quote,
)
from wfjax.v1.address import KEEPALIVE_MS, RETRY_TRAILER, clean_token, is_loopback, read_secret
from wfjax.v1.planner_pb2_grpc import PlannerStub
from wfjax.v1.versions import later_fields
from wfjax_client.calls import Call

_CONNECT_SECONDS = 4  # a server that has just been started needs about this long to open its port
_REJOIN_SECONDS = 60


class Access(TypedDict, total=False):
    token: str | None  # default: WFJAX_TOKEN
    tls: bool  # with the system's authorities; any file below implies it
    ca: str | Path | None
    client_cert: str | Path | None
    client_key: str | Path | None
    insecure: bool  # send the token in the clear beyond loopback


class Connection:
    def __init__(self, channels: Any, address: str, access: Access) -> None:
        """`channels` is `grpc` or `grpc.aio`."""
        if unknown := set(access) - set(Access.__annotations__):
            raise TypeError(f"unexpected argument {min(unknown)!r}")
        host, _, port = address.rpartition(":")
        if not host or "/" in host or not (port.isdecimal() and 0 < int(port) < 65536):
            raise InputError(f"server: {quote(address)} is not an address; write it as in 127.0.0.1:50051")
        if bool(access.get("client_cert")) != bool(access.get("client_key")):
            raise InputError("mutual TLS needs both client_cert and client_key")
        files = [read_secret(access.get(name)) for name in ("ca", "client_key", "client_cert")]  # type: ignore[arg-type]
        tls, token = access.get("tls") or any(files), clean_token(access.get("token") or os.environ.get("WFJAX_TOKEN"))
        if token and not tls and not is_loopback(host) and not access.get("insecure"):
            raise InputError(
                f"the token would go to {quote(host)} in the clear; use --tls, or accept that with --insecure"
            )
        options = [
            ("grpc.max_receive_message_length", -1),
            ("grpc.keepalive_time_ms", KEEPALIVE_MS),
            ("grpc.http2.max_pings_without_data", 0),
            ("grpc.initial_reconnect_backoff_ms", 100),
            ("grpc.max_reconnect_backoff_ms", 500),
            ("grpc.enable_http_proxy", not is_loopback(host)),  # a proxy would carry the token off this machine
        ]
        if tls:
            self.channel = channels.secure_channel(address, grpc.ssl_channel_credentials(*files), options)
        else:
            self.channel = channels.insecure_channel(address, options)
        self.address, self._stub = address, PlannerStub(self.channel)  # type: ignore[no-untyped-call]
        self._metadata = (("authorization", f"Bearer {token}"),) if token else ()

    def start(self, method: str, request: Any, timeout: float | None) -> Any:
        return getattr(self._stub, method)(request, timeout=timeout, metadata=self._metadata)


class Tries:
    """Repeat a call only if the server was out of reach, and only where repeating can do no harm."""

    def __init__(self, connection: Connection, call: Call, timeout: float | None) -> None:
        self._connection, self._call = connection, call
        self._later_fields = later_fields(call.request)
        self._deadline = None if timeout is None else time.monotonic() + timeout
        self._give_up = time.monotonic() + (_CONNECT_SECONDS if call.repeatable else 0)
        self._answered = False

    def start(self) -> Any:
        timeout = None if self._deadline is None else max(self._deadline - time.monotonic(), 0)
        method = f"Strict{self._call.method}" if self._later_fields else self._call.method
        return self._connection.start(method, self._call.request, timeout)

    def read(self, response: Any) -> Any:
        self._answered = True
        return self._call.read(response)

    def pause_after(self, failure: Any) -> float:
        """Seconds until the next try; raises the library's own error if there is to be none."""
        if self._answered:  # a search that had begun would start over, but a watch only joins again
            self._answered, self._give_up = False, time.monotonic() + _REJOIN_SECONDS * self._call.rejoins
        code, details = failure.code().name, failure.details() or ""
        if code == "UNAVAILABLE" and time.monotonic() < min(self._give_up, (self._deadline or self._give_up + 1) - 0.3):
            return 0.2
        raise self._error(code, details, dict(tuple(failure.trailing_metadata() or ()))) from None

    def _error(self, code: str, details: str, trailers: dict[str, Any]) -> WfjaxError:
        lines = [printable(line) for line in details.split("\n")]
        if code == "INVALID_ARGUMENT":
            return InputError(*lines)
        if code == "RESOURCE_EXHAUSTED" and "larger than max" in details:
            return InputError(
                "the request is past the server's limit on size; send less, or raise its --max-message-mb"
            )
        if code == "RESOURCE_EXHAUSTED":
            wait = trailers.get(RETRY_TRAILER, "")
            return BusyError(" ".join(lines), int(wait) / 1000 if wait.isdecimal() else None)
        if code == "UNAVAILABLE":
            fix = "check that `wfjax serve` runs there, and that both sides agree on TLS"
            return UnavailableError(
                f"the server at {self._connection.address} is out of reach; {fix} ({' '.join(lines)})"
            )
        if code == "UNIMPLEMENTED" and self._later_fields:
            too_old = f"the server at {self._connection.address} is too old to know"
            return InputError(*(f"{name}: {too_old} it; upgrade the server" for name in self._later_fields))
        if code == "UNIMPLEMENTED" and self._call.method == "GetOperationWork":
            too_old = f"the server at {self._connection.address} is too old to keep an operation's problem"
            return InputError(f"{too_old}; upgrade it, or save the output of --json")
        if code == "DEADLINE_EXCEEDED":
            return DeadlineError("the deadline passed before there was an answer; give a longer timeout")
        return ERRORS_BY_CODE.get(code, WfjaxError)(" ".join(lines))
