"""Copies of the marts and ready views for other tools. Each target takes only what has changed."""
