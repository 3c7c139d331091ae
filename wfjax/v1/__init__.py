"""The gRPC messages of `proto/wfjax/v1/planner.proto`, and their conversion to and from the model."""
