"""The machine's own Chromium, for tests and benchmarks. Playwright's download of a browser is not needed."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, ViewportSize, sync_playwright

PROGRAM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
LAPTOP = ViewportSize(width=1366, height=768)
PHONE = ViewportSize(width=390, height=800)

_FLAGS = [
    "--disable-gpu",
    "--no-first-run",
    # Without these, it calls other hosts on its own account.
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]


@contextmanager
def chromium() -> Iterator[Browser]:
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=PROGRAM, args=_FLAGS) as browser,
    ):
        yield browser
