"""Plain frozen data, its validation and the plan checker. Imports nothing else of wfjax."""
