"""Bytes to lines as printed. Knows file formats, and nothing of canonical rows, models or the database."""
