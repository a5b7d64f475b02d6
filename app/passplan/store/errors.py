"""Why the store refuses."""

from passplan.domain.errors import PassplanError


class NotFoundError(PassplanError):
    def __init__(self, kind: str, id: str) -> None:
        super().__init__(f"There is no {kind} {id[:60]!a}.")


class ConflictError(PassplanError):
    """The plan or job is not in a state that allows this."""


class PreconditionFailedError(PassplanError):
    """`If-Match` or `If-None-Match` rules this out."""


class QueueFullError(PassplanError):
    """Too many jobs are waiting."""


class DatabaseUnavailableError(PassplanError):
    """Worth trying again. A write may or may not have happened."""
