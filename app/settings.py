"""Every setting. Each is read from the environment variable `QGT_` plus its name."""

import re
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

from pydantic import (
    BeforeValidator,
    DirectoryPath,
    Field,
    PositiveInt,
    ValidationError,
    ValidationInfo,
    field_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.cores import usable_cores
from app.errors import InvalidInput
from app.limits import Limits
from app.roles import parse_named_keys


def _split(value: object) -> object:
    if isinstance(value, str):
        parts = tuple(part.strip() for part in value.split(",") if part.strip())
        if not parts:
            raise ValueError("it is set, but lists nothing")
        return parts
    return value


CommaSeparated = Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split)]


def is_loopback(host: str) -> bool:
    if host in ("127.0.0.1", "localhost"):
        return True
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return False


class Settings(BaseSettings, Limits):
    model_config = SettingsConfigDict(
        env_prefix="QGT_", env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    root_path: str = ""
    workers: int = Field(default_factory=usable_cores, ge=0, le=1024)
    data_dir: Path = Path("qgt-data")
    redis_url: str | None = Field(default=None, repr=False)
    redis_password: str | None = Field(default=None, repr=False)
    redis_max_bytes: PositiveInt = 4 * 2**30
    redis_disk: DirectoryPath | None = None

    api_keys: CommaSeparated = Field(default=(), repr=False)
    named_keys: CommaSeparated = Field(default=(), repr=False)
    allow_unauthenticated: bool = False
    allowed_hosts: CommaSeparated = ()

    inline_seconds: float = Field(default=5.0, ge=0)
    decode_ttl_seconds: PositiveInt = 24 * 3600
    run_ttl_seconds: PositiveInt | None = None
    cache_ttl_seconds: PositiveInt = 30 * 24 * 3600
    log_level: Annotated[Literal["info", "warning", "error"], BeforeValidator(str.lower)] = "info"

    @property
    def key_required(self) -> bool:
        return bool(self.api_keys or self.named_keys)

    @field_validator("named_keys")
    @classmethod
    def _are_named_keys(cls, entries: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        parse_named_keys(entries, info.data.get("api_keys", ()))
        return entries

    @field_validator("root_path")
    @classmethod
    def _is_a_prefix(cls, path: str) -> str:
        path = path.rstrip("/")
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", path, re.ASCII):
            raise ValueError("it must be a plain path, such as /qgt")
        if path in ("/v1", "/docs", "/static", "/health", "/ready", "/metrics"):
            raise ValueError("it is one of the service's own paths")
        return path

    @field_validator("redis_url")
    @classmethod
    def _is_a_redis_url(cls, url: str | None) -> str | None:
        if url is None:
            return None
        if not url.startswith(("redis://", "rediss://", "unix://")):
            raise ValueError("it must start with redis://, rediss:// or unix://")
        try:
            urlsplit(url).port  # noqa: B018
        except ValueError:
            raise ValueError(
                "its host or port is not valid; put a password with punctuation in "
                "QGT_REDIS_PASSWORD"
            ) from None
        return url


def load_settings(**flags: Any) -> Settings:
    """The environment's settings, overridden by those command-line flags that were given."""
    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        # The value is left out, since it may be a secret.
        reason = first["msg"].removeprefix("Value error, ")
        raise InvalidInput(f"QGT_{str(first['loc'][0]).upper()}: {reason}") from None
