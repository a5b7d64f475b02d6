"""Keys, webhooks and calendars are made at most once for an idempotency key."""

import base64
import hmac
import secrets
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, Table, select

from passplan.store.submissions import Idempotency, check_same_request


class Once(NamedTuple):
    """A request that may be a repeat."""

    idempotency: Idempotency | None = None
    seed: bytes = b""  # From the caller's own key and the idempotency key. It is never stored.

    @property
    def columns(self) -> dict[str, str]:
        return self.idempotency._asdict() if self.idempotency else {}

    def earlier(self, connection: Connection, table: Table, *among: ColumnElement[bool]) -> Row[Any] | None:
        """The row that this request has made already. The transaction must keep repeats apart."""
        if self.idempotency is None:
            return None
        query = select(table).where(table.c.key_digest == self.idempotency.key_digest, *among)
        if row := connection.execute(query).first():
            check_same_request(self.idempotency, row.request_digest)
        return row

    def secret_of(self, id: str) -> str:
        """Only a secret's hash is stored, so a repeat has to work the secret out again."""
        bits = hmac.digest(self.seed, id.encode(), "sha256") if self.idempotency else secrets.token_bytes(32)
        return base64.urlsafe_b64encode(bits).decode().rstrip("=")
