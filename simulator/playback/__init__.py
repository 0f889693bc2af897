"""Plays failures through the engine and its protection: one episode, a scenario, or random years."""
