"""The optimisation problem in arrays, its solutions, and the check that each has to pass."""
