"""The recovery report of one design."""
