"""One worker's days as a shortest path, and whole rosters from such paths by column generation."""
