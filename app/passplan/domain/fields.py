"""The base model and field types that every input document shares."""

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator


def without_nulls(data: Any) -> Any:
    if isinstance(data, dict) and None in data.values():
        return {key: value for key, value in data.items() if value is not None}
    return data


def _refuse_text_and_booleans(value: Any) -> Any:
    if isinstance(value, bool | str):
        raise ValueError("must be a number")
    return value


NUMERIC = BeforeValidator(_refuse_text_and_booleans)
YEAR_S = 366 * 86_400

Item = TypeVar("Item")
Items = Annotated[list[Item], Field(fail_fast=True)]  # `shapes.py` says why.
Id = Annotated[str, Field(min_length=1)]
Text = Annotated[str, Field(min_length=0)]  # Any constraint makes pydantic refuse what UTF-8 cannot hold.
Seconds = Annotated[int, Field(ge=0, le=YEAR_S), NUMERIC]
PositiveSeconds = Annotated[int, Field(ge=1, le=YEAR_S), NUMERIC]


class Input(BaseModel):
    """Immutable, refuses unknown fields, and reads `null` as a field left out."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _drop_nulls(cls, data: Any) -> Any:
        return without_nulls(data)
