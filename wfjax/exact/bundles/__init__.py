"""A plan as a choice of one bundle for each worker: a set of whole jobs, or of shares, that fits their hours."""
