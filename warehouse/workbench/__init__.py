"""What the workbench shows and saves. It reads the published marts, and never opens the store."""

from typing import Any

Row = dict[str, Any]


class RefusalError(Exception):
    """What was asked is not done. `cause` is a key of the workbench's `[refusal]` phrases, and takes the `values`."""

    def __init__(self, cause: str, *values: object, field: str = "") -> None:
        super().__init__(cause, *values)
        self.cause, self.values, self.field = cause, values, field


class NotFoundError(LookupError):
    """The marts have no such company or file."""
