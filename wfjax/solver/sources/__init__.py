"""The sources of plans and bounds. Each is a generator that reads a `View` and yields `Update`s."""
