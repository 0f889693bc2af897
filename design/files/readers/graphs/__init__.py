"""Formats whose nodes and links are bags of named attributes."""
