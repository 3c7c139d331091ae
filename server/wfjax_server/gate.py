"""What every call passes through: the token, its fields, the status of its error, its log line and its metrics."""

import asyncio
import hmac
import inspect
import time
from collections.abc import AsyncIterator, Callable
from contextlib import aclosing, asynccontextmanager
from functools import partial
from typing import Any

import grpc
from google.protobuf.message import DecodeError, Message

from wfjax.model.errors import AccessError, BusyError, InputError, WfjaxError, raise_faults
from wfjax.v1.address import RETRY_TRAILER
from wfjax.v1.versions import unknown_field_faults
from wfjax_server.bad_request import DETAILS_TRAILER, bad_request
from wfjax_server.logs import hidden, log
from wfjax_server.loop import QUICK_BYTES, off_the_loop
from wfjax_server.metrics import Metrics

_OPEN_SERVICE = "/grpc.health.v1.Health/"
_OWN_SERVICE = "/wfjax.v1.Planner/"


class Gate(grpc.aio.ServerInterceptor):
    def __init__(self, token: str | None, metrics: Metrics) -> None:
        self._token, self._metrics = token, metrics

    async def intercept_service(self, continuation: Callable[..., Any], handler_call_details: Any) -> Any:
        method = handler_call_details.method
        if (handler := await continuation(handler_call_details)) is None:
            log("call", method=method[:200], code="UNIMPLEMENTED")
            return None
        if not method.startswith(_OPEN_SERVICE) and not self._lets_in(handler_call_details.invocation_metadata):

            async def refuse(_: Any, context: Any) -> None:
                async with self._call(method, context):
                    raise AccessError("the server refused the token; set WFJAX_TOKEN to the server's")

            # As a stream, the request is never read, however large it is.
            return grpc.stream_stream_rpc_method_handler(refuse)
        kind = next(kind for kind in ("unary_unary", "unary_stream", "stream_stream") if getattr(handler, kind))

        async def answer(request: Any, context: Any) -> Any:
            async with self._call(method, context, lambda: request):
                if not handler.request_streaming:
                    read = partial(_read, handler.request_deserializer, request, method.startswith(_OWN_SERVICE))
                    request = await off_the_loop(read, is_quick=len(request) < QUICK_BYTES)
                reply = getattr(handler, kind)(request, context)
                if not inspect.isasyncgen(reply):
                    return await reply
                async with aclosing(reply):
                    async for message in reply:
                        try:
                            await context.write(message)
                        except grpc.aio.InternalError:  # the reader has gone
                            raise asyncio.CancelledError from None

        make = getattr(grpc, f"{kind}_rpc_method_handler")
        # gRPC would report a request that it cannot parse as UNKNOWN, so `answer` takes the bytes.
        parse = handler.request_deserializer if handler.request_streaming else None
        return make(answer, parse, handler.response_serializer)

    def _lets_in(self, metadata: Any) -> bool:
        scheme, _, token = str(dict(metadata or ()).get("authorization", "")).partition(" ")
        return not self._token or (
            hmac.compare_digest(token.encode(), self._token.encode()) and scheme.lower() == "bearer"
        )

    @asynccontextmanager
    async def _call(self, method: str, context: Any, request: Callable[[], object] = bytes) -> AsyncIterator[None]:
        began, code, peer = time.monotonic(), "OK", context.peer()
        try:
            yield
        except asyncio.CancelledError:
            code = "CANCELLED"
            raise
        except grpc.aio.AbortError:
            code = context.code().name
            raise
        except Exception as fault:
            error = fault if isinstance(fault, WfjaxError) else hidden(fault)
            code = error.code
            await context.abort(grpc.StatusCode[code], *_status(error, request()))
        finally:
            seconds = time.monotonic() - began
            self._metrics.count(method, code, seconds)
            log("call", method=method, code=code, seconds=round(seconds, 4), peer=peer)


def _status(error: WfjaxError, request: object) -> tuple[str, tuple[tuple[str, str | bytes], ...]]:
    """Its message and its trailers."""
    if isinstance(error, InputError):
        status = bad_request(error, request)
        return status.message, ((DETAILS_TRAILER, status.SerializeToString()),)
    wait = error.retry_after if isinstance(error, BusyError) else None
    return str(error), ((RETRY_TRAILER, str(round(1000 * wait))),) if wait else ()


def _read(parse: Callable[[bytes], Message], content: bytes, is_own: bool) -> Message:
    try:
        request = parse(content)
    except (DecodeError, UnicodeDecodeError) as error:
        fix = "send all text as UTF-8, in the message that the call takes"
        raise InputError(f"request: cannot be read ({error}); {fix}") from None
    raise_faults(unknown_field_faults(request) if is_own else ())
    return request
