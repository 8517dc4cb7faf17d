"""Flows, settings and the command line."""


class UsageError(Exception):
    """The command or the settings are wrong. The message is for the user."""
