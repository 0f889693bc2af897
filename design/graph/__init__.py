"""Routes, wavelengths, cycles and flows."""
