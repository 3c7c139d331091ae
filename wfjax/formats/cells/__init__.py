"""Files as sheets of cells. Nothing here knows what a problem is."""
