"""Files in and out, one module a format. Import `prediction` by itself: it loads NumPy and SGP4."""

from passplan.formats.changes import read_changes
from passplan.formats.exports.ccsds import Header
from passplan.formats.exports.schedules import (
    EXPORTS,
    ExportFormat,
    Filters,
    check_filters,
    export_format_of,
    export_schedule,
)
from passplan.formats.imports.importing import import_files
from passplan.formats.imports.reissues import update_from_files
from passplan.formats.options import ImportOptions, PassOptions
from passplan.formats.plans import plan_writer, read_document, read_plan
from passplan.formats.reading import File, Imported, Limits
from passplan.formats.schedules import read_schedule

__all__ = [
    "EXPORTS",
    "ExportFormat",
    "File",
    "Filters",
    "Header",
    "ImportOptions",
    "Imported",
    "Limits",
    "PassOptions",
    "check_filters",
    "export_format_of",
    "export_schedule",
    "import_files",
    "plan_writer",
    "read_changes",
    "read_document",
    "read_plan",
    "read_schedule",
    "update_from_files",
]
