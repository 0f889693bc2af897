"""The pricing problem: find the cycles of least reduced cost, by heuristics or exactly."""
