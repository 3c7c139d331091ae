"""From a call's gRPC status to the library's own error."""

import re
from typing import Any

from wfjax.model.errors import (
    ERRORS_BY_CODE,
    BusyError,
    DeadlineError,
    InputError,
    UnavailableError,
    WfjaxError,
    printable,
)
from wfjax.v1.address import RETRY_TRAILER

# gRPC has one status for all of these, and passes on its TLS library's words.
_TLS_FAULTS = {
    r"Hostname Verification|Peer name .* is not in peer certificate": (
        "its certificate is for another name; call it by a name that is on the certificate"
    ),
    r"certificate has expired|not yet valid": "its certificate has expired or is not valid yet; renew it",
    r"CERTIFICATE_VERIFY_FAILED": "its certificate is not trusted; give its authority with --ca, or in SSL_CERT_FILE",
    r"ALERT_(CERTIFICATE_REQUIRED|UNKNOWN_CA|BAD_CERTIFICATE)": (
        "it refused this client's certificate; give --client-cert and --client-key from an authority that it trusts"
    ),
    r"WRONG_VERSION_NUMBER": "it does not speak TLS; leave out --tls, or give the server a certificate",
}


def tls_fault(failure: Any) -> str:
    """Empty if the failure is none. Trying again would not mend one."""
    details = failure.details() or ""
    return next((fault for pattern, fault in _TLS_FAULTS.items() if re.search(pattern, details)), "")


def own_error(failure: Any, address: str, *, is_tls: bool) -> WfjaxError:
    code, details = failure.code().name, failure.details() or ""
    lines = [printable(line) for line in details.split("\n")]
    text = " ".join(lines)
    if code == "INVALID_ARGUMENT":
        return InputError(*lines)
    if code == "RESOURCE_EXHAUSTED" and "larger than max" in details:
        return InputError("the request is past the server's limit on size; send less, or raise its --max-message-mb")
    if code == "RESOURCE_EXHAUSTED":
        wait = dict(tuple(failure.trailing_metadata() or ())).get(RETRY_TRAILER, "")
        return BusyError(text, int(wait) / 1000 if wait.isdecimal() else None)
    if code == "UNAVAILABLE" and (fault := tls_fault(failure)):
        return UnavailableError(f"the server at {address} is out of reach, as {fault} ({text})")
    if code == "UNAVAILABLE":
        tls_fix = "that it does not ask for a client certificate" if is_tls else "that both sides agree on TLS"
        fix = f"check that `wfjax serve` runs there, and {tls_fix}"
        return UnavailableError(f"the server at {address} is out of reach; {fix} ({text})")
    if code == "DEADLINE_EXCEEDED":
        return DeadlineError("the deadline passed before there was an answer; give a longer timeout")
    return ERRORS_BY_CODE.get(code, WfjaxError)(text)
