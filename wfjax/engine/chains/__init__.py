"""`aco-exchange` where hours may be split freely: each move is a chain of trades that closes into a cycle."""
