"""Who is told, and how. Secrets have a type that never prints them."""

import re
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    model_validator,
)

from scoring.risk.news import Thresholds


def _an_address(text: str) -> str:
    if not re.fullmatch(r"[\w.+=/%'-]+@[\w.-]+", text, re.ASCII):
        raise ValueError("give a plain address, such as risk@example.com")
    return text


def _a_web_address(url: SecretStr) -> SecretStr:
    try:
        parts = urlsplit(url.get_secret_value())
        is_valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_valid = False
    if not is_valid:
        raise ValueError("give an address that starts with https:// or http://")
    return url


def _an_encrypted_address(url: SecretStr) -> SecretStr:
    parts = urlsplit(_a_web_address(url).get_secret_value())
    if parts.scheme != "https" and parts.hostname not in ("localhost", "127.0.0.1", "::1"):
        raise ValueError("give an address that starts with https://, since the client's secret is sent to it")
    return url


def _an_apprise_url(url: SecretStr) -> SecretStr:
    from warehouse.alerts.chat import check_notify_url

    check_notify_url(url.get_secret_value())
    return url


Address = Annotated[str, AfterValidator(_an_address)]


class OAuthSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    token_url: Annotated[SecretStr, AfterValidator(_an_encrypted_address)]
    client_id: str
    client_secret: SecretStr
    scope: str = "https://outlook.office365.com/.default"


class MailSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    host: str
    port: int = Field(default=587, gt=0, lt=65536)
    security: Literal["starttls", "tls", "none"] = "starttls"
    user: str | None = None
    password: SecretStr = SecretStr("")
    oauth: OAuthSettings | None = None
    sender: Address
    to: list[Address] = Field(min_length=1)

    @model_validator(mode="before")
    @classmethod
    def _with_the_port_of_tls(cls, given: Any) -> Any:
        return {"port": 465} | given if isinstance(given, dict) and given.get("security") == "tls" else given


class AlertSettings(Thresholds):
    """The section [alerts] of the settings."""

    webhook: Annotated[SecretStr, AfterValidator(_a_web_address)] | None = None
    notify: list[Annotated[SecretStr, AfterValidator(_an_apprise_url)]] = Field(default=[])
    mail: MailSettings | None = None
    language: Literal["en", "cs"] = "en"
    most_items: PositiveInt = 50
    timeout_seconds: PositiveFloat = 10

    @property
    def has_receivers(self) -> bool:
        return bool(self.webhook or self.notify or self.mail)
