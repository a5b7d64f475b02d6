"""Lists that are given as pages of JSON, or as CSV."""

from collections.abc import Sequence
from typing import ClassVar, Literal, NamedTuple

from fastapi import Request, Response
from pydantic import BaseModel, Field

from passplan.api.context import Parameters
from passplan.domain.errors import InvalidInputError, fault
from passplan.formats import EXPORTS
from passplan.formats.exports.schedule_csv import csv_file

MOST_CSV_ROWS = 200_000


class ListQuery(Parameters):
    usual_limit: ClassVar[int] = 1000

    format: Literal["json", "csv"] = Field(
        "json", description="CSV has the whole list, unless `limit` is given."
    )
    limit: int | None = Field(None, ge=1, le=5000, description="Of JSON, 1,000 unless given.")
    cursor: str | None = Field(None, pattern=r"^[0-9]{1,9}$", description="The last page's `next_cursor`.")

    @property
    def is_whole(self) -> bool:
        """Whoever opens a file would not notice that it is only the first page."""
        return self.format == "csv" and self.limit is None

    @property
    def page_size(self) -> int:
        return self.limit or self.usual_limit

    def page(self, count: int) -> tuple[slice, str | None]:
        """Which of so many items to give, and the next cursor. A cursor ends with the items to pass over."""
        first = int((self.cursor or "0").rpartition(".")[2])
        if self.is_whole:
            check_csv_rows(count - first)
        stop = count if self.is_whole else first + self.page_size
        return slice(first, stop), str(stop) if stop < count else None


class Listing(NamedTuple):
    content: bytes
    next_cursor: str | None


def check_csv_rows(count: int) -> None:
    if count > MOST_CSV_ROWS:
        message = f"one file has at most {MOST_CSV_ROWS:,} rows; ask for less, or page with `limit`"
        raise InvalidInputError([fault(["format"], "csv", message)])


def listing(
    query: ListQuery, model: type[BaseModel], items: Sequence[BaseModel], cursor: str | None
) -> Listing:
    if query.format == "csv":
        return Listing(csv_file(list(model.model_fields), (item.model_dump() for item in items)), cursor)
    rows = ",".join(item.model_dump_json() for item in items)
    next_cursor = f'"{cursor}"' if cursor else "null"
    return Listing(f'{{"items":[{rows}],"next_cursor":{next_cursor}}}'.encode(), cursor)


def list_response(request: Request, query: ListQuery, listed: Listing) -> Response:
    """CSV has no place for a cursor, so the next page is also named in a header."""
    headers = {"Cache-Control": "no-store"}  # The clock changes these lists too.
    if listed.next_cursor:
        following = request.url.include_query_params(cursor=listed.next_cursor)
        headers["Link"] = f'<?{following.query}>; rel="next"'
    return Response(listed.content, headers=headers, media_type=EXPORTS[query.format].media_type)
