"""Whose figures a statement holds, for which period and in what unit."""
