"""Design and timing files, and the network readers."""
