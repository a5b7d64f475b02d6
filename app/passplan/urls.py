"""The URLs in the settings. A refusal is a ValueError that repeats no part of one, as any may be secret."""

import re
from urllib.parse import parse_qs, urlsplit

from sqlalchemy import URL, exc, make_url

_ENCODE = "write any / @ ? # or % in a password as %2F %40 %3F %23 or %25"
_POSTGRESQL = re.compile(
    r"postgres(?:ql)?(?:\+\w+)?://(?:[^:/]*(?::[^@]*)?@)?(?P<hosts>[^/?]*)(?P<rest>.*)", re.S
)
_HOST = re.compile(r"(?:\[(?P<v6>[^\]]+)\]|(?P<name>[^:\[\]]*))(?::(?P<port>\d{1,5}))?")
_POSTGRESQL_TIMEOUTS = {
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "tcp_user_timeout": "10000",
}


def database_url(text: str) -> URL:
    """As SQLAlchemy takes it."""
    try:
        if match := _POSTGRESQL.fullmatch(text):
            return _postgresql_url(match)
        if (url := make_url(text)).drivername == "sqlite" and url.database not in (None, "", ":memory:"):
            return url
    except (exc.ArgumentError, ValueError):
        pass
    raise ValueError(
        f"it must look like postgresql://user:password@host/name or sqlite:///file.db; {_ENCODE}"
    )


def _postgresql_url(match: re.Match[str]) -> URL:
    hosts = [host for host in map(_HOST.fullmatch, match["hosts"].split(",")) if host]
    if len(hosts) <= match["hosts"].count(",") or "@" in match["hosts"] + match["rest"].partition("=")[0]:
        raise ValueError("a password's end is read as the host")
    text, settings = match.string, dict(_POSTGRESQL_TIMEOUTS)
    if hosts[1:]:  # SQLAlchemy takes several only in the query.
        text = text[: match.start("hosts")] + match["rest"]
        settings["host"] = ",".join(host["v6"] or host["name"] for host in hosts)
        settings["port"] = ",".join(host["port"] or "5432" for host in hosts)
        settings["target_session_attrs"] = "read-write"
    url = make_url(text)
    return url.set(drivername="postgresql+psycopg", query={**settings, **url.query})


def broker_url(text: str) -> str:
    """As Celery takes it. Left to itself, Celery would accept any certificate."""
    if not text.startswith(("redis://", "rediss://", "redis+socket://")):
        raise ValueError("it must be a Redis URL, such as redis://localhost:6379/0")
    if not text.startswith("redis+socket") and not _is_whole(text):
        raise ValueError(f"it must look like redis://:password@host:6379/0; {_ENCODE}")
    query = urlsplit(text).query
    given = parse_qs(query).get("ssl_cert_reqs", [])
    if not all(re.fullmatch("required|optional|none|CERT_(REQUIRED|OPTIONAL|NONE)", each) for each in given):
        raise ValueError("its ssl_cert_reqs must be required, optional or none")
    if text.startswith("rediss") and not given:
        return f"{text.rstrip('?')}{'&' if query else '?'}ssl_cert_reqs=required"
    return text


def _is_whole(text: str) -> bool:
    try:
        parts = urlsplit(text)
        is_port = parts.port != 0
    except ValueError:
        return False
    is_database = bool(re.fullmatch(r"/?\d*/?", parts.path))
    return is_port and is_database and "@" not in parts.fragment + parts.query.partition("=")[0]


def path_prefix(text: str) -> str | None:
    """Without a slash at its end. None if it is no plain path."""
    return text.rstrip("/") if re.fullmatch(r"(/[\w.~-]+)*/?", text, re.ASCII) else None


def host_and_port(text: str) -> tuple[str, int | None]:
    if (match := _HOST.fullmatch(text.lower())) is None or re.search(r"[/@\s*]", text):
        raise ValueError("each must be a host or host:port, such as hooks.example:8443")
    return match["v6"] or match["name"], int(match["port"]) if match["port"] else None
