"""The certificate authorities that the system trusts. gRPC by itself reads only a bundle of its own."""

import os
import re
import ssl
from contextlib import suppress
from pathlib import Path

from wfjax.model.errors import InputError, printable
from wfjax.v1.address import read_secret

_CERTIFICATE = re.compile(rb"-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----")
_FILE_VARIABLES = "SSL_CERT_FILE", "GRPC_DEFAULT_SSL_ROOTS_FILE_PATH"
_HASHED_NAME = "????????.[0-9]"  # as OpenSSL names the files in its folder


def system_authorities() -> bytes | None:
    """As PEM, with those in the files that variables name. None leaves it to gRPC's bundle."""
    bundles = [_named_file(variable) for variable in _FILE_VARIABLES if os.environ.get(variable)]
    # These are the default file's, or on Windows the system store's.
    loaded = ssl.create_default_context().get_ca_certs(binary_form=True)
    bundles += [ssl.DER_cert_to_PEM_cert(certificate).encode() for certificate in loaded]
    folder = ssl.get_default_verify_paths().capath
    for path in Path(folder).glob(_HASHED_NAME) if folder else ():
        with suppress(OSError):
            bundles.append(path.read_bytes())
    certificates = dict.fromkeys(found for bundle in bundles for found in _CERTIFICATE.findall(bundle))
    return b"".join(certificate + b"\n" for certificate in certificates) or None


def _named_file(variable: str) -> bytes:
    try:
        bundle = read_secret(os.environ[variable]) or b""
    except InputError as error:
        raise InputError(f"{variable}: {error}") from None
    if not _CERTIFICATE.search(bundle):
        raise InputError(f"{variable}: {printable(os.environ[variable])} holds no certificate; give a PEM file")
    return bundle
