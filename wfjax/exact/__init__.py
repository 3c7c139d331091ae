"""The exact side: the formulation, and the LP, flows, small MILPs, bounds and obstacles that rest on it."""
