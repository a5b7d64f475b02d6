"""Optional parts of an installation."""

from importlib.util import find_spec

from passplan.domain.errors import InvalidInputError, fault


def require_exact() -> None:
    if find_spec("ortools") is None:
        message = "`exact` needs OR-Tools; in passplan's folder, run: pip install '.[exact]'"
        raise InvalidInputError([fault(["algorithm"], "exact", message)])
