"""Results as a notebook shows them, and the parts of a report as pandas and Matplotlib objects."""
