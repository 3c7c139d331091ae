"""Start the server, and stop it in good order."""

import asyncio
import gc
import logging
import signal
import ssl
import sys
import time
from contextlib import suppress
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from prometheus_client import start_http_server

from wfjax import __version__
from wfjax.api import prepare_searches
from wfjax.model.errors import InputError
from wfjax.v1 import planner_pb2, planner_pb2_grpc
from wfjax.v1.address import KEEPALIVE_MS, read_secret
from wfjax_server.admission import Admission
from wfjax_server.database import default_folder
from wfjax_server.gate import Gate
from wfjax_server.logs import LOGGER, log
from wfjax_server.metrics import Metrics
from wfjax_server.operations import Operations
from wfjax_server.own_address import address_of, noting_address
from wfjax_server.planner import Planner
from wfjax_server.settings import Settings
from wfjax_server.store import Store

_SERVICE = planner_pb2.DESCRIPTOR.services_by_name["Planner"].full_name
_SHORTEST_PING_MS = 5000  # half of the 10 s that the docs allow, as pings may bunch up on their way
_SWITCH_SECONDS = 0.0005  # a small call gives up the interpreter many times, and would wait Python's 5 ms each time


def serve(settings: Settings) -> None:
    """Returns after SIGTERM or Ctrl-C."""
    LOGGER.addHandler(logging.StreamHandler(sys.stderr))
    LOGGER.setLevel(logging.INFO)
    LOGGER.propagate = False
    sys.setswitchinterval(_SWITCH_SECONDS)
    # Not `asyncio.run`, which would wait for threads past the grace period.
    asyncio.new_event_loop().run_until_complete(_serve(settings))


async def _serve(settings: Settings) -> None:
    stopping = asyncio.Event()
    _stop_on_signals(stopping)
    admission = Admission(settings)
    metrics = Metrics(admission)
    server = grpc.aio.server(interceptors=[Gate(settings.token, metrics)], options=_channel_options(settings))
    port = _listen(server, settings)
    folder = settings.data_dir or default_folder(port)
    store = Store(folder)
    _serve_metrics(metrics, settings)
    # The port is open, so calls that arrive while JAX loads wait for their answer.
    prepare_searches(settings.device, settings.max_programs)
    gc.freeze()  # or else each collection during a large request would look through all of JAX
    operations = Operations(store, admission, settings)
    planner_pb2_grpc.add_PlannerServicer_to_server(Planner(settings, admission, operations), server)  # type: ignore[no-untyped-call]
    status = health.aio.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(status, server)
    await status.set(_SERVICE, health_pb2.HealthCheckResponse.SERVING)
    reflection.enable_server_reflection([_SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME], server)
    operations.tidy_up()
    operations.resume()
    await server.start()
    with noting_address(folder, settings.host, port):
        log("serving", address=address_of(settings.host, port), version=__version__, tls=bool(settings.tls_cert))
        while not stopping.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(stopping.wait(), min(max(360 * settings.keep_hours, 0.2), 60))
            await asyncio.to_thread(operations.tidy_up)
    log("stopping")
    last_moment = time.monotonic() + settings.grace_seconds
    await status.enter_graceful_shutdown()
    admission.close()
    operations.close()
    await asyncio.to_thread(admission.wait_until_empty, 0.8 * settings.grace_seconds)
    await server.stop(max(last_moment - time.monotonic() - 0.2, 0))
    if not len(admission):
        store.close()
    log("stopped")


def _stop_on_signals(stopping: asyncio.Event) -> None:
    loop = asyncio.get_running_loop()
    for number in signal.SIGTERM, signal.SIGINT:
        try:
            loop.add_signal_handler(number, stopping.set)
        except NotImplementedError:  # it exists only on Unix
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopping.set))


def _channel_options(settings: Settings) -> list[tuple[str, Any]]:
    return [
        ("grpc.so_reuseport", 0),
        ("grpc.max_receive_message_length", settings.max_message_mb << 20),
        ("grpc.max_send_message_length", -1),
        ("grpc.keepalive_time_ms", KEEPALIVE_MS),
        ("grpc.http2.max_pings_without_data", 0),
        ("grpc.http2.min_ping_interval_without_data_ms", _SHORTEST_PING_MS),
        ("grpc.keepalive_permit_without_calls", 1),
    ]


def _listen(server: Any, settings: Settings) -> int:
    """Returns the port."""
    address, credentials = address_of(settings.host, settings.port), _credentials(settings)
    try:
        return int(server.add_secure_port(address, credentials) if credentials else server.add_insecure_port(address))
    except RuntimeError:
        raise InputError(f"cannot listen on {address}; the port may be in use, so choose another with --port") from None


def _credentials(settings: Settings) -> Any:
    if not settings.tls_cert:
        return None
    key, chain, authority = map(read_secret, (settings.tls_key, settings.tls_cert, settings.tls_client_ca))
    try:  # gRPC would only say that it cannot bind
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(settings.tls_cert, settings.tls_key, password="")
        if settings.tls_client_ca:
            context.load_verify_locations(settings.tls_client_ca)
    except ssl.SSLError:
        raise InputError("TLS: give PEM files, with a key that matches the certificate and has no password") from None
    return grpc.ssl_server_credentials([(key or b"", chain or b"")], authority, require_client_auth=bool(authority))


def _serve_metrics(metrics: Metrics, settings: Settings) -> None:
    try:
        if settings.metrics_port:
            start_http_server(settings.metrics_port, settings.metrics_host, metrics.registry)
    except OSError as error:
        raise InputError(f"metrics_port: cannot listen on it ({error.strerror}); choose another") from None
