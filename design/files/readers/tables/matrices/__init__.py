"""Demands and distances as a matrix: finding one in a grid, and reading it."""
