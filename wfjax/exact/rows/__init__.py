"""The exact side for a table of rows."""
