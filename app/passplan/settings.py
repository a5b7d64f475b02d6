"""Every setting of the service, read from `PASSPLAN_*` environment variables."""

import json
import ssl
from contextlib import suppress
from typing import Annotated, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    Field,
    PositiveFloat,
    PositiveInt,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from passplan import urls
from passplan.domain.errors import PassplanError

PREFIX = "PASSPLAN_"


def variable(setting: str) -> str:
    return PREFIX + setting.upper()


def _split(text: object) -> object:
    if not isinstance(text, str):
        return text
    if items := [item.strip() for item in text.split(",") if item.strip()]:
        return items
    raise ValueError("it is set, but lists nothing")


def _secrets(given: object) -> object:
    """It is JSON, as a password may have any character."""
    with suppress(ValueError):
        given = json.loads(given) if isinstance(given, str) else given
    if not isinstance(given, dict) or not all(isinstance(each, str) and each for each in given.values()):
        raise ValueError('it must be JSON, such as {"www.space-track.org": "user:password"}')
    for host in given:
        urls.host_and_port(host)
    return given


CommaSeparated = Annotated[list[str], NoDecode, BeforeValidator(_split)]
SecretsByHost = Annotated[dict[str, str], NoDecode, BeforeValidator(_secrets)]


class Limits(BaseModel):
    """What one request may ask of the service."""

    max_body_bytes: PositiveInt = 64 * 2**20
    max_upload_s: PositiveFloat = 600
    max_fetch_s: PositiveFloat = 60
    max_id_chars: PositiveInt = 256
    max_text_chars: PositiveInt = 4_096
    max_nesting: PositiveInt = 32
    max_values: PositiveInt = 5_000_000
    max_tasks: PositiveInt = 200_000
    max_options: PositiveInt = 1_000
    max_devices: PositiveInt = 10_000
    max_candidates: PositiveInt = 2_000_000
    max_orbit_bytes: PositiveInt = 256 * 2**20
    max_horizon_days: PositiveInt = 400
    max_time_limit_s: PositiveFloat = 3_600
    max_swarm_size: PositiveInt = 1_000
    max_particle_tasks: PositiveInt = 20_000_000
    max_iteration_tasks: PositiveInt = 100_000_000
    max_queued_jobs: PositiveInt = 10_000


class Settings(BaseSettings, Limits):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, allow_inf_nan=False)

    database_url: str = Field("sqlite:///passplan.db", repr=False)
    broker_url: str | None = Field(None, repr=False)
    api_keys: CommaSeparated = Field([], repr=False)
    cors_origins: CommaSeparated = []
    allowed_hosts: CommaSeparated = []
    webhook_hosts: CommaSeparated = []
    webhook_ca_file: str | None = None
    source_hosts: CommaSeparated = []
    source_secrets: SecretsByHost = Field({}, repr=False)
    root_path: str = ""
    threads: PositiveInt | None = None
    lease_s: float = Field(15, ge=1)
    retention_days: PositiveFloat | None = None
    log_level: Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)] = "info"

    @field_validator("database_url")
    @classmethod
    def _check_database(cls, url: str) -> str:
        urls.database_url(url)
        return url

    @field_validator("broker_url")
    @classmethod
    def _check_broker(cls, url: str | None) -> str | None:
        return url and urls.broker_url(url)

    @field_validator("webhook_hosts", "source_hosts")
    @classmethod
    def _check_hosts(cls, hosts: list[str]) -> list[str]:
        for host in hosts:
            urls.host_and_port(host)
        return hosts

    @field_validator("webhook_ca_file")
    @classmethod
    def _check_authorities(cls, path: str | None) -> str | None:
        try:
            if path:
                ssl.create_default_context(cafile=path)
        except OSError as error:
            raise ValueError(f"it must name a file of certificates in PEM form: {error.strerror}") from None
        return path

    @field_validator("root_path")
    @classmethod
    def _check_root_path(cls, path: str) -> str:
        if (prefix := urls.path_prefix(path)) is None:
            raise ValueError("it must be a path, such as /scheduling")
        return prefix

    @field_validator("cors_origins")
    @classmethod
    def _as_browsers_send_them(cls, origins: list[str]) -> list[str]:
        if any(origin != "*" and "://" not in origin for origin in origins):
            raise ValueError("an origin starts with its scheme, as in https://planner.example")
        return [origin.lower().rstrip("/") for origin in origins]

    @model_validator(mode="after")
    def _check_open_cors(self) -> Self:
        if "*" in self.cors_origins and not self.api_keys:
            raise ValueError(
                f"{variable('cors_origins')}=* would let any web page use this server; "
                f"list the origins, or set {variable('api_keys')}"
            )
        return self

    @property
    def limits(self) -> Limits:
        """The limits alone, with no secrets."""
        return Limits(**{name: getattr(self, name) for name in Limits.model_fields})


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:  # Its own text would show the values, and some are secret.
        lines = [
            ": ".join(
                [*map(variable, map(str, found["loc"][:1])), found["msg"].removeprefix("Value error, ")]
            )
            for found in error.errors()
        ]
        raise PassplanError("\n".join(lines)) from None
