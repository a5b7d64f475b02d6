"""The reader of quantities, for forms."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from passplan.api.context import Parameters
from passplan.domain.errors import InvalidInputError, fault
from passplan.formats.quantities import measures

router = APIRouter(prefix="/v1", tags=["files"])

Kind = Literal[
    "duration", "rate", "size", "money", "minute_price", "share", "altitude", "angle", "latitude", "longitude"
]
_MEASURES: dict[Kind, measures.Measure] = {
    "duration": measures.DURATION,
    "rate": measures.RATE,
    "size": measures.SIZE,
    "money": measures.CONTACT_PRICE,
    "minute_price": measures.MINUTE_PRICE,
    "share": measures.SHARE,
    "altitude": measures.ALTITUDE,
    "angle": measures.ANGLE,
    "latitude": measures.LATITUDE,
    "longitude": measures.LONGITUDE,
}


class QuantityQuery(Parameters):
    kind: Kind
    text: str = Field(max_length=100, description="As it was typed, such as `1 h 30 min`.")
    unit: str = Field("", max_length=20, description="Of a bare number. By default, that of a plan.")


class Quantity(BaseModel):
    value: float = Field(description="In the unit that a plan uses.")


@router.get("/quantity")
async def read_quantity(query: Annotated[QuantityQuery, Query()]) -> Quantity:
    """Read a quantity as a table's cell is read."""
    try:
        return Quantity(value=_MEASURES[query.kind].read(query.text, measures.Style(query.unit)))
    except ValueError as error:
        raise InvalidInputError([fault(["text"], query.text, str(error))]) from None
