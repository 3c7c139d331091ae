"""Python clients for a wfjax server, with the same calls, types and errors as the library."""

from wfjax.model.errors import AccessError, BusyError, ConflictError, DeadlineError, NotFoundError, UnavailableError
from wfjax.v1.operation import Operation, OperationPage
from wfjax_client.asynchronous import AsyncClient
from wfjax_client.blocking import Client

__all__ = [
    "AccessError",
    "AsyncClient",
    "BusyError",
    "Client",
    "ConflictError",
    "DeadlineError",
    "NotFoundError",
    "Operation",
    "OperationPage",
    "UnavailableError",
]
