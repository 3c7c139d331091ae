"""What an operator can set. Each field is a flag of `wfjax serve`, and a `WFJAX_` variable."""

import os
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from wfjax.model.errors import quote, raise_faults
from wfjax.model.fields import choice_faults, number_faults
from wfjax.model.limits import MAX_PROBLEMS, MAX_THREADS
from wfjax.model.options import DEVICES
from wfjax.v1.address import clean_token, is_loopback


def _flag(default: Any, text: str, least: float | None = None, most: float = 1e9) -> Any:
    return field(default=default, metadata={"help": text, "least": least, "most": most})


@dataclass(frozen=True)
class Settings:
    host: str = _flag("127.0.0.1", "The address to listen on.")
    port: int = _flag(50051, "The port; 0 takes a free one.", 0, 65535)
    data_dir: Path | None = _flag(None, "The folder for operations. Default: one for each port, in your data folder.")
    device: str = _flag("auto", "auto, cpu or gpu, for requests that leave it open.")
    threads: int | None = _flag(None, "The cores to use. Default: all, within the CPU quota.", 1, MAX_THREADS)
    tls_cert: Path | None = _flag(None, "The server's certificate chain, as PEM.")
    tls_key: Path | None = _flag(None, "The server's private key, as PEM.")
    tls_client_ca: Path | None = _flag(None, "Let in only clients with a certificate from this authority.")
    token_file: Path | None = _flag(None, "A file with the bearer token, in place of WFJAX_TOKEN.")
    insecure: bool = _flag(False, "Listen beyond loopback without TLS and a check on callers.")
    max_queue: int = _flag(64, "Requests and operations that may be under way at once.", 1, 10_000)
    max_message_mb: int = _flag(256, "The largest request, in MiB.", 1, 2047)
    max_workers: int = _flag(30_000, "The most workers in a problem.", 1)
    max_jobs: int = _flag(30_000, "The most jobs in a problem.", 1)
    max_problems: int = _flag(10_000, "The most problems, or variants, in a request.", 1, MAX_PROBLEMS)
    max_runs: int = _flag(10_000, "The most runs in a request; those of its problems add up.", 1)
    max_ants: int = _flag(1024, "The most ants in a run.", 1)
    max_seconds: float = _flag(3600.0, "The most search time for a request.", 0.001)
    max_memory_mb: int = _flag(8192, "The estimated memory of all requests under way, in MiB.", 1)
    max_programs: int = _flag(32, "Compiled searches that are kept in memory.", 1)
    keep_hours: float = _flag(168.0, "How long an operation is kept after it ends.", 0)
    grace_seconds: float = _flag(10.0, "How long a shutdown may take.", 0)
    metrics_port: int | None = _flag(None, "Serve Prometheus metrics on this port.", 1, 65535)
    metrics_host: str = _flag("127.0.0.1", "The address for metrics, which ask for no token.")

    def __post_init__(self) -> None:
        faults = list(choice_faults("device", self.device, DEVICES))
        for setting in fields(self):
            if setting.metadata["least"] is not None and (value := getattr(self, setting.name)) is not None:
                faults += number_faults(setting.name, value, setting.metadata["most"], least=setting.metadata["least"])
        if bool(self.tls_cert) != bool(self.tls_key) or (self.tls_client_ca and not self.tls_cert):
            faults.append("TLS needs both --tls-cert and --tls-key")
        guarded = (self.token or self.tls_client_ca) and self.tls_cert
        if not is_loopback(self.host) and not guarded and not self.insecure:
            faults.append(
                f"host: {quote(self.host)} is open to other machines; give --tls-cert and --tls-key, and a token "
                "(WFJAX_TOKEN) or --tls-client-ca; or accept the risk with --insecure"
            )
        raise_faults(faults)

    @property
    def token(self) -> str | None:
        return clean_token(os.environ.get("WFJAX_TOKEN"), self.token_file)
