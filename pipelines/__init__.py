"""Flows, settings and the command line."""

# Between two garbage collections. Imports and batches make many small objects, and no cycles among them.
FEWEST_NEW_OBJECTS = 50_000


class UsageError(Exception):
    """The command or the settings are wrong. The message is for the user."""
