"""Puts the API together."""

from fastapi import FastAPI
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.middleware.gzip import GZipMiddleware

from passplan.api import imports, jobs, openapi, operations, plans, schedules
from passplan.api.access import AccessMiddleware
from passplan.api.context import Service
from passplan.api.problems import handle_errors
from passplan.api.proxying import ProxyMiddleware
from passplan.api.request_log import REQUEST_ID, RequestLogMiddleware
from passplan.api.uploads import UploadMiddleware
from passplan.settings import Settings
from passplan.web import mount_web


class _Api(FastAPI):
    def openapi(self) -> dict:
        if self.openapi_schema is None:
            self.openapi_schema = openapi.complete(super().openapi())
        return self.openapi_schema


def create_api(service: Service) -> FastAPI:
    api = _Api(
        title="passplan",
        summary="Schedules satellite ground stations: post a plan, get a verified schedule.",
        version="1",
        docs_url=None,
        redoc_url=None,
        middleware=_middleware(service.settings),
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
    )
    api.state.service = service
    handle_errors(api)
    for module in (jobs, plans, imports, schedules, operations):
        api.include_router(module.router)
    mount_web(api)
    return api


def _middleware(settings: Settings) -> list[Middleware]:
    """Outermost first."""
    cors = Middleware(
        CORSMiddleware,
        allow_origins=settings.cors_origins,
        allow_methods=["GET", "HEAD", "POST", "DELETE"],
        allow_headers=["Authorization", "Content-Encoding", "Content-Type", "Idempotency-Key", REQUEST_ID],
        expose_headers=["Content-Disposition", "Location", "Retry-After", REQUEST_ID, plans.WARNING],
    )
    return [
        Middleware(ProxyMiddleware, settings.root_path),
        *([cors] if settings.cors_origins else []),
        Middleware(RequestLogMiddleware),
        Middleware(AccessMiddleware, settings),
        Middleware(GZipMiddleware, compresslevel=3),
        Middleware(UploadMiddleware, settings.limits),
    ]
