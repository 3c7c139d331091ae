"""Quick proofs that no plan exists, each with its numbers and a remedy."""
