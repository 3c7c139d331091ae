"""`aco-exchange`: ants built from pheromone and improved by annealed exchanges."""
