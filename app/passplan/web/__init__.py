"""The page at `/` and the API reference at `/docs`: static files, which load nothing from another host."""

import mimetypes
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.staticfiles import StaticFiles

_FOLDER = Path(__file__).parent

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# With Trusted Types the browser refuses to parse any string as HTML, except our own templates.
_PAGE_POLICY = f"{_POLICY}; img-src 'self'; require-trusted-types-for 'script'; trusted-types lit-html"
_DOCS_POLICY = f"{_POLICY}; img-src 'self' data:"  # Swagger UI's icons are inside its style sheet.

# `no-cache` makes browsers revalidate, so that an upgrade never mixes old modules with new ones.
_HEADERS = {"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}


class _Assets(StaticFiles):
    def file_response(self, *args: Any, **kwargs: Any) -> Response:
        response = super().file_response(*args, **kwargs)
        response.headers.update(_HEADERS)
        return response


def mount_web(api: Starlette) -> None:
    """Add `/`, `/docs` and `/static`. They hold no data, so they need no key."""
    mimetypes.add_type("text/javascript", ".js")  # Windows may say text/plain, and then no module loads.
    _add_page(api, "/", "index.html", _PAGE_POLICY)
    _add_page(api, "/docs", "docs.html", _DOCS_POLICY)
    api.mount("/static", _Assets(directory=_FOLDER / "static"))


def _add_page(api: Starlette, path: str, filename: str, policy: str) -> None:
    async def page(request: Request) -> Response:
        return FileResponse(_FOLDER / filename, headers={**_HEADERS, "Content-Security-Policy": policy})

    api.add_route(path, page, include_in_schema=False)
