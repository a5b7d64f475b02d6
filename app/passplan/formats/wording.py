"""Readers name options and routes as the API has them. This rewords their messages for the command line."""

import re

from passplan.domain.errors import Fault
from passplan.formats.options import ImportOptions, PassOptions

_COMMANDS = {
    "POST /v1/imports": "passplan import",
    "POST /v1/passes": "passplan passes",
    "GET /v1/template": "passplan template",
}
_OPTIONS = {*ImportOptions.model_fields, *PassOptions.model_fields, "resources", "update"}


def for_command_line(fault: Fault) -> Fault:
    def flag(name: str) -> str:
        return f"--{name.replace('_', '-')}"

    is_about_options = fault.path == "" or fault.path in _OPTIONS
    message = re.sub(
        r"`(\w+)`" if is_about_options else r"(?<=set )`(\w+)`",
        lambda match: flag(match[1]) if match[1] in _OPTIONS else match[0],
        fault.message,
    )
    for route, command in _COMMANDS.items():
        message = message.replace(f"`{route}`", f"`{command}`")
    path = flag(fault.path) if fault.path in _OPTIONS else fault.path
    return fault.model_copy(update={"path": path, "message": message})
