"""Studies that compare algorithms: their records, their loop and their statistics."""
