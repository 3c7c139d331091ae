"""Lower bounds, proofs, and the reasons why a problem has no plan. NumPy, SciPy and HiGHS."""
