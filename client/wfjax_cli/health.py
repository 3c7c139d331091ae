"""`wfjax health`."""

from wfjax_cli.flags import Remote, with_groups

_SECONDS = 3


@with_groups(remote=Remote)
def health(*, remote: Remote) -> None:
    """Ask a server whether it is serving; the exit status is 0 if so."""
    remote.client().check_health(timeout=_SECONDS)
    print("serving")
