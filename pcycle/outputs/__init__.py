"""What keeps results safe: checks on their paths, a lock on their folder, and a copy of the best design."""
