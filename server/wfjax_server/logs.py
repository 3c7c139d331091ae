"""One JSON line for each event, on standard error."""

import datetime
import json
import logging
import traceback
import uuid
from typing import Any

from wfjax.model.errors import WfjaxError

LOGGER = logging.getLogger("wfjax_server")


def log(event: str, **facts: Any) -> None:
    now = datetime.datetime.now(datetime.UTC).isoformat(timespec="milliseconds")
    LOGGER.info("%s", json.dumps({"time": now, "event": event, **facts}))


def hidden(fault: Exception) -> WfjaxError:
    """Log an internal error, and return one for the caller that only refers to it."""
    reference = uuid.uuid4().hex[:12]
    log("internal_error", reference=reference, traceback="".join(traceback.format_exception(fault)))
    return WfjaxError(f"internal error; the server's log has it under the reference {reference}")
