"""What the end nodes do about a failure."""
