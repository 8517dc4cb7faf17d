"""The files under a run's sources, and the archives among them."""
