"""A probability of failure learned from the user's own panel."""
