"""Versions of the marts: built aside, and published whole."""
