"""Even loads: the best plan without them, then the lowest peak load, then the best plan with that peak."""
