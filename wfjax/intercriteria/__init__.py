"""InterCriteria Analysis: its records, its counts and its variants."""
