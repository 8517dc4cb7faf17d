"""A statement checked by its own arithmetic."""
