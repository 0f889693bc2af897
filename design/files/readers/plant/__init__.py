"""What is already in the ground, read against a network: shared risks and live lightpaths."""
