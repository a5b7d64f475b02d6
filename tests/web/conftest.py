from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.service.processes import Server
from tests.service.skipping import require
from tests.web.chromium import LAPTOP, PROGRAM, chromium
from tests.web.planner import Planner

TIMEOUT_MS = 60_000
expect.set_options(timeout=TIMEOUT_MS)


# Playwright keeps an event loop running in this thread, so it must stop before other tests start theirs.
@pytest.fixture(scope="package")
def browser():
    require(PROGRAM, "Chromium")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    hosts = {"webhook_hosts": "127.0.0.1", "source_hosts": "127.0.0.1"}
    with Server(tmp_path_factory.mktemp("web"), **hosts).ready() as server:
        yield server


@pytest.fixture
def page(browser):
    with watched_page(browser) as page:
        yield page


@pytest.fixture
def other_page(browser):
    with watched_page(browser) as page:
        yield page


@contextmanager
def watched_page(browser):
    """Fails its test on a script error, a policy violation, or a request to another host."""
    # Far from UTC, so that a local time cannot pass for UTC.
    with browser.new_context(viewport=LAPTOP, timezone_id="Asia/Kathmandu") as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(TIMEOUT_MS)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: is_fault(message) and faults.append(message.text))
        page.on("request", lambda request: is_local(request.url) or faults.append(request.url))
        yield page
        assert faults == []


@pytest.fixture
def planner(page, server):
    return Planner(page, server)


def is_fault(message):
    return message.type == "error" and not message.text.startswith("Failed to load resource")


def is_local(url):
    return url.startswith(("http://127.0.0.1:", "blob:", "data:"))
