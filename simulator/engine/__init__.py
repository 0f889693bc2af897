"""Nodes, spans, pools and signal tracing, in SimPy."""
