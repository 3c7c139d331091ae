"""The sources of plans and bounds. Each is a generator of `News` that reads the keeper, and none knows another."""
