"""The ants for jobs that may be split into stints: built from pheromone, and improved by annealed trades."""
