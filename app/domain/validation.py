"""From a JSON document to a plan, or to the list of everything that is wrong with it."""

from pydantic import ValidationError

from app.domain.errors import InvalidInputError, faults_of
from app.domain.plan import Plan


def parse_plan(document: object) -> Plan:
    try:
        return Plan.model_validate(document)
    except ValidationError as error:
        raise InvalidInputError(faults_of(error)) from None
