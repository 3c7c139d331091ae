"""One solve: its sources of plans and bounds, and the keeper of the best of each."""
