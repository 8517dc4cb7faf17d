"""Scores to grades, signals and groups."""
