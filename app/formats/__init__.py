"""Files in and out, one module a format."""

from app.formats.exports import (
    EXPORTS,
    ExportFormat,
    Filters,
    check_filters,
    export_format_of,
    export_schedule,
)
from app.formats.plans import read_document, read_plan
from app.formats.reading import Limits

__all__ = [
    "EXPORTS",
    "ExportFormat",
    "Filters",
    "Limits",
    "check_filters",
    "export_format_of",
    "export_schedule",
    "read_document",
    "read_plan",
]
