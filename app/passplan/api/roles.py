"""The routes that each role may call. One that is not listed here is for operators alone."""

from typing import Annotated

from fastapi import Depends, Request

from passplan.api.sharing import CALLER
from passplan.network.permissions import ForbiddenError
from passplan.network.requests import Caller, Role

_READING_NETWORKS = {
    "get_caller",
    "list_networks",
    "get_network",
    "get_own_plan",
    "get_network_schedule",
    "export_network_schedule",
    "list_revisions",
    "get_revision",
    "get_change",
    "list_log",
    "list_usage",
    "list_passes",
    "get_track",
    "get_ground_track",
    "read_quantity",
}
_READING_FEEDS = {
    "list_satnogs_jobs",
    "list_antenna_satnogs_jobs",
    "get_satnogs_feed",
    "get_antenna_satnogs_feed",
}
_FLYING = _READING_FEEDS | {"take_satnogs_observation", "take_antenna_satnogs_observation"}
_KEEPING_WEBHOOKS = {"create_webhook", "list_webhooks", "enable_webhook", "rotate_secret", "delete_webhook"}
ROUTES: dict[Role, set[str]] = {
    "viewer": _READING_NETWORKS
    | _READING_FEEDS
    | {
        "get_network_plan",
        "list_providers",
        "list_reservations",
        "list_webhooks",
        "list_plans",
        "get_plan",
        "get_plan_document",
        "list_jobs",
        "get_job",
        "get_schedule",
        "export_schedule",
        "get_difference",
        "get_example",
        "get_example_network",
        "get_template",
        "list_levels",
        "get_metrics",
    },
    # `network/permissions.py` says which changes.
    "station": _READING_NETWORKS | _FLYING | {"change_network", "cancel_change"},
    "mission": _READING_NETWORKS | _KEEPING_WEBHOOKS | {"change_network", "refresh_network", "cancel_change"},
}


_OF_NO_ONE_NETWORK = {"get_caller", "list_levels", "list_networks", "read_quantity"}


async def check_role(request: Request) -> None:
    """Every route depends on this. There is no caller where no key is asked for."""
    caller: Caller | None = request.scope.get(CALLER)
    if caller is None:
        return
    route = request.scope["route"].name
    if caller.role != "operator" and route not in ROUTES[caller.role]:
        raise ForbiddenError(f"A key of the role {caller.role} may not call this.")
    if caller.networks is None or route in _OF_NO_ONE_NETWORK:
        return
    if request.path_params.get("name") not in caller.networks or "baseline_job" in request.query_params:
        raise ForbiddenError("This key reaches only the networks that it was made for.")


async def _caller(request: Request) -> Caller:
    return request.scope[CALLER]


CallerDep = Annotated[Caller, Depends(_caller)]
