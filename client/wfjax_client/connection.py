"""A channel to a server, and the rules for errors and retries that both clients follow."""

import math
import os
import time
from pathlib import Path
from typing import Any, TypedDict

import grpc
from grpc_health.v1.health_pb2_grpc import HealthStub

from wfjax.model.errors import InputError, WfjaxError, quote, raise_faults
from wfjax.model.fields import number_faults
from wfjax.v1.address import KEEPALIVE_MS, clean_token, is_loopback, read_secret
from wfjax.v1.planner_pb2_grpc import PlannerStub
from wfjax.v1.versions import later_fields
from wfjax_client import calls
from wfjax_client.authorities import system_authorities
from wfjax_client.failures import own_error, tls_fault

_CONNECT_SECONDS = 4  # a server that has just been started needs about this long to open its port
_REJOIN_SECONDS = 60
_PAUSE_SECONDS = 0.2
_LONGEST_TIMEOUT = 1e8


class Access(TypedDict, total=False):
    token: str | None  # default: WFJAX_TOKEN
    tls: bool  # with the system's authorities and SSL_CERT_FILE; any file below implies it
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
        authorities = read_secret(access.get("ca"))
        key = read_secret(access.get("client_key"))
        chain = read_secret(access.get("client_cert"))
        tls = access.get("tls") or authorities or key or chain
        token = clean_token(access.get("token") or os.environ.get("WFJAX_TOKEN"))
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
            credentials = grpc.ssl_channel_credentials(authorities or system_authorities(), key, chain)
            self.channel = channels.secure_channel(address, credentials, options)
        else:
            self.channel = channels.insecure_channel(address, options)
        self.address, self.is_tls = address, bool(tls)
        self.has_answered = False
        self._planner = PlannerStub(self.channel)
        self._health = HealthStub(self.channel)
        self._metadata = (("authorization", f"Bearer {token}"),) if token else ()

    def start(self, method: str, request: Any, timeout: float | None) -> Any:
        start = self._health.Check if method == calls.HEALTH else getattr(self._planner, method)
        return start(request, timeout=timeout, metadata=self._metadata)


def deadline_in(timeout: float | None) -> float:
    """On `time.monotonic`. Take it before the request is built, which is seconds of work for a large problem."""
    if timeout is None or timeout == math.inf:
        return math.inf
    raise_faults(number_faults("timeout", timeout, math.inf, least=-math.inf))
    return time.monotonic() + min(timeout, _LONGEST_TIMEOUT)


class Tries:
    """Repeat a call only if the server was out of reach, and only where repeating can do no harm."""

    def __init__(self, connection: Connection, call: calls.Call, deadline: float) -> None:
        self._connection, self._call, self._deadline = connection, call, deadline
        self._later_fields = [] if call.method == "SolveMany" else later_fields(call.request)  # it is always strict
        self._give_up = time.monotonic() + (_CONNECT_SECONDS if call.repeatable else 0)
        self._answered = call.rejoins and connection.has_answered

    def greet(self) -> Any:
        """Begin a call that is answered at once. A watch may hear nothing for long, and must know that it got in."""
        greeting = calls.page(1, "")
        return self._connection.start(greeting.method, greeting.request, self._timeout())

    def start(self) -> Any:
        method = f"Strict{self._call.method}" if self._later_fields else self._call.method
        return self._connection.start(method, self._call.request, self._timeout())

    def note_answer(self) -> None:
        self._answered = self._connection.has_answered = True

    def read(self, response: Any) -> Any:
        self.note_answer()
        return self._call.read(response)

    def pause_after(self, failure: Any) -> float:
        """Seconds until the next try; raises the library's own error if there is to be none."""
        if self._answered:  # a search that had begun would start over, but a watch only joins again
            self._answered = False
            self._give_up = time.monotonic() + (_REJOIN_SECONDS if self._call.rejoins else 0)
        has_time = time.monotonic() < min(self._give_up, self._deadline - 1.5 * _PAUSE_SECONDS)
        if failure.code() == grpc.StatusCode.UNAVAILABLE and has_time and not tls_fault(failure):
            return _PAUSE_SECONDS
        raise self._error(failure) from None

    def _timeout(self) -> float | None:
        return None if self._deadline == math.inf else max(self._deadline - time.monotonic(), 0)

    def _error(self, failure: Any) -> WfjaxError:
        address = self._connection.address
        if failure.code() == grpc.StatusCode.UNIMPLEMENTED:
            too_old = f"the server at {address} is too old to"
            if self._later_fields:
                return InputError(*(f"{name}: {too_old} know it; upgrade the server" for name in self._later_fields))
            if self._call.method == "SolveMany":
                return InputError(f"{too_old} take many problems or variants in one call; upgrade the server")
            if self._call.method == "GetOperationWork":
                return InputError(f"{too_old} keep an operation's problem; upgrade it, or save the output of --json")
        return own_error(failure, address, is_tls=self._connection.is_tls)
