"""Dates, limits and optional work as one sparse table of rows, which the searches read."""
