"""The section `[workbench]` of the settings."""

import re

from pydantic import BaseModel, ConfigDict, SecretStr, field_validator


class WorkbenchSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    token: SecretStr | None = None  # by default, a new one at each start

    @field_validator("token", mode="before")
    @classmethod
    def _is_hard_to_guess(cls, token: object) -> str | None:
        if token and not re.fullmatch(r"[\w.~+/=-]{20,}", str(token), re.ASCII):
            raise ValueError("it must have at least 20 letters and digits, and no space")
        return str(token) if token else None
