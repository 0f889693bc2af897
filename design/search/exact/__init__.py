"""Integer searches and arguments that can close the gap."""
