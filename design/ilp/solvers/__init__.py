"""Programs as arrays, and the solvers of their LPs and integer problems."""
