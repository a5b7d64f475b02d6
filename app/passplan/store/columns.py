"""Our ids, and the types of columns."""

import json
import re
import secrets
from typing import Any

from sqlalchemy import BigInteger, Dialect, Double, Integer, String, Text, TypeDecorator

_ID = re.compile(r"[a-z]+_[0-9a-f]{24}")


def new_id(kind: str) -> str:
    return f"{kind}_{secrets.token_hex(12)}"


class Id(TypeDecorator[str]):
    """Text that cannot be one of our ids matches no row, and so never reaches the database."""

    impl = String(32)
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return value if value is None or _ID.fullmatch(value) else ""


class AsciiJson(TypeDecorator[Any]):
    """Users' text may hold a NUL, which PostgreSQL stores only when it is escaped."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: Dialect) -> str | None:
        return None if value is None else json.dumps(value)

    def process_result_value(self, value: str | None, dialect: Dialect) -> Any:
        return None if value is None else json.loads(value)


Serial = BigInteger().with_variant(Integer, "sqlite")
Instant = Double  # Seconds since 1970, by the database's clock.
