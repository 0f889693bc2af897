"""The formats of planning tools, and the JSON and XML that they are written in."""
