"""Files in and out, one module a format. Import `prediction` by itself: it loads NumPy and SGP4."""

from app.formats.exports import (
    EXPORTS,
    ExportFormat,
    Filters,
    check_filters,
    export_format_of,
    export_schedule,
)
from app.formats.importing import import_files
from app.formats.options import ImportOptions, PassOptions
from app.formats.plans import plan_writer, read_document, read_plan
from app.formats.reading import File, Imported, Limits

__all__ = [
    "EXPORTS",
    "ExportFormat",
    "File",
    "Filters",
    "ImportOptions",
    "Imported",
    "Limits",
    "PassOptions",
    "check_filters",
    "export_format_of",
    "export_schedule",
    "import_files",
    "plan_writer",
    "read_document",
    "read_plan",
]
