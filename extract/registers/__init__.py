"""Readers and clients of the public registers."""
