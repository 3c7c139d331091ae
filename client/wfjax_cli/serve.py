"""`wfjax serve`."""

from wfjax_cli.flags import with_groups
from wfjax_server.settings import Settings


@with_groups(from_environment=True, settings=Settings)
def serve(*, settings: Settings) -> None:
    """Run the gRPC service. WFJAX_TOKEN sets a token that callers must give."""
    from wfjax_server import serve

    serve.serve(settings)
