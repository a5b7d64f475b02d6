"""Puts the API together."""

from fastapi import Depends, FastAPI
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.middleware.gzip import GZipMiddleware

from passplan.api import imports, jobs, keys, openapi, operations, plans, quantities, schedules, starting
from passplan.api.access import AccessMiddleware
from passplan.api.context import Service
from passplan.api.delivery.turns import delivering
from passplan.api.networks import (
    accounting,
    changing,
    ground_tracks,
    pointing,
    providers,
    reading,
    satnogs,
    subscribing,
)
from passplan.api.preconditions import check_other_preconditions
from passplan.api.problems import handle_errors
from passplan.api.proxying import ProxyMiddleware
from passplan.api.request_log import REQUEST_ID, RequestLogMiddleware
from passplan.api.roles import check_role
from passplan.api.uploads import UploadMiddleware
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
        middleware=_middleware(service),
        dependencies=[Depends(check_role), Depends(check_other_preconditions)],
        lifespan=lambda _: delivering(service),
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
    )
    api.state.service = service
    handle_errors(api)
    of_plans = (jobs, plans, imports, starting, quantities, schedules)
    of_networks = (changing, reading, accounting, providers, pointing, ground_tracks, satnogs, subscribing)
    for module in (*of_plans, *of_networks, keys, operations):
        api.include_router(module.router)
    mount_web(api)
    return api


def _middleware(service: Service) -> list[Middleware]:
    """Outermost first."""
    settings = service.settings
    cors = Middleware(
        CORSMiddleware,
        allow_origins=settings.cors_origins,
        allow_methods=["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"],
        allow_headers=[
            "Authorization",
            "Content-Encoding",
            "Content-Type",
            "Idempotency-Key",
            "If-Match",
            "If-None-Match",
            REQUEST_ID,
        ],
        expose_headers=[
            "Content-Disposition",
            "ETag",
            "Link",
            "Location",
            "Retry-After",
            REQUEST_ID,
            plans.WARNING,
        ],
    )
    return [
        Middleware(ProxyMiddleware, settings.root_path),
        *([cors] if settings.cors_origins else []),
        Middleware(RequestLogMiddleware),
        Middleware(AccessMiddleware, service),
        Middleware(GZipMiddleware, compresslevel=3),
        Middleware(UploadMiddleware, settings.limits),
    ]
