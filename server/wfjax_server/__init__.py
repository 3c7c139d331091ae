"""The gRPC server behind `wfjax serve`. It has no public Python names."""
