"""The ants for problems in which every job has a crew: each holds the worker of every share."""
