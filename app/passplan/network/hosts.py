"""Which addresses the service may call, for webhooks and for sources."""

import ssl
import time
from contextlib import suppress
from email.utils import mktime_tz, parsedate_tz
from typing import Literal

import httpx

from passplan.settings import Settings, variable
from passplan.urls import host_and_port

LONGEST_RETRY_AFTER_S = 86_400


def objection_to(
    address: str, settings: Settings, hosts: Literal["webhook_hosts", "source_hosts"] = "webhook_hosts"
) -> str | None:
    """It is judged by the parser that sends to it, so that the two cannot disagree about its host."""
    try:
        url = httpx.URL(address)
    except httpx.InvalidURL:
        return "is not a URL"
    if url.scheme not in ("http", "https") or url.userinfo:
        return "must be an http or https URL, with no user or password"
    if url.port is not None and not 1 <= url.port <= 65_535:
        return "its port must be from 1 to 65535"
    if not any(is_at(url, host) for host in getattr(settings, hosts)):
        return f"its host is not listed in {variable(hosts)}"
    return None


def is_at(url: httpx.URL, host: str) -> bool:
    """`host` is as a setting has it, with or without a port."""
    port = url.port or (443 if url.scheme == "https" else 80)
    return host_and_port(host) in ((url.host, None), (url.host, port))


def trusted_authorities(settings: Settings) -> ssl.SSLContext:
    context = httpx.create_ssl_context(trust_env=False)
    if settings.webhook_ca_file:
        context.load_verify_locations(settings.webhook_ca_file)
    return context


def in_words(error: Exception) -> str:
    """Why a call failed."""
    if "CERTIFICATE_VERIFY" in str(error):
        return f"its certificate is not trusted; for a private authority, set {variable('webhook_ca_file')}"
    return f"{type(error).__name__}: {error}"[:200]


def retry_after_s(answer: httpx.Response) -> float:
    """The header has seconds or a date."""
    text, seconds = answer.headers.get("retry-after", "").strip(), 0.0
    with suppress(ValueError, OverflowError):
        if text.isdecimal():
            seconds = float(text)
        elif date := parsedate_tz(text):
            seconds = mktime_tz(date) - time.time()
    return min(max(seconds, 0), LONGEST_RETRY_AFTER_S)
