"""What fresh elements changed in a plan. It is apart from the prediction, which is slow to import."""

from pydantic import BaseModel, Field


class Move(BaseModel):
    task: str
    start_s: int = Field(description="How much later its window starts.")
    end_s: int


class Refresh(BaseModel):
    """What fresh elements changed in a plan, by task."""

    added: list[str] = []
    moved: list[Move] = []
    removed: list[str] = []
    loosened: list[str] = Field(
        [], description="Their pins no longer fitted. The warnings say what is left of each."
    )
