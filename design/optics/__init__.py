"""Signal quality, worked out by GNPy (https://gnpy.readthedocs.io), which is an optional extra."""
