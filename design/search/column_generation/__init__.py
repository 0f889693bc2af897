"""The LP over all cycles, solved without listing them, and the bounds that it gives."""
