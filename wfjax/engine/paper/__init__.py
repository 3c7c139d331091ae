"""The paper's ant colony, with and without its local search."""
