"""Ants for a table of rows: two workers trade stretches of their plans, and broken rows gain weight."""
