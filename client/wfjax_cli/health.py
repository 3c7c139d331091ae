"""`wfjax health`."""

from wfjax.model.errors import UnavailableError
from wfjax_cli.flags import Remote, with_groups


@with_groups(remote=Remote)
def health(*, remote: Remote) -> None:
    """Ask a server whether it is serving; the exit status is 0 if so."""
    import grpc
    from grpc_health.v1 import health_pb2, health_pb2_grpc

    connection = remote.client()._connection
    try:
        status = health_pb2_grpc.HealthStub(connection.channel).Check(health_pb2.HealthCheckRequest(), timeout=3).status
    except grpc.RpcError:
        status = None
    if status != health_pb2.HealthCheckResponse.SERVING:
        raise UnavailableError(f"the server at {connection.address} is not serving")
    print("serving")
