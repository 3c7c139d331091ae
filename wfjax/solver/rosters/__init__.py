"""How a solve spends its time on column generation: its budget, its dives, and the mending of their rosters."""
