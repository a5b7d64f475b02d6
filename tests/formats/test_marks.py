"""Hidden, struck, merged and failed cells mean the same in .xlsx, .ods and .xls."""

import io
import zipfile
from datetime import datetime

import pytest
import xlwt
from openpyxl.styles import Font

from passplan.domain.validation.plans import dump_plan
from tests.formats.support import faults, file, imported, said, window, workbook

HEADER = ["id", "satellite", "station", "start (UTC)", "end (UTC)", "priority"]
MEDIA_TYPE = "application/vnd.oasis.opendocument.spreadsheet"


def row(name, hour, priority=None):
    times = (datetime.fromisoformat(f"2026-04-28 {hour:02}:{minute}") for minute in ("00:00", "09:30"))
    return [name, "EO 1", "NORTH", *times, priority]


# In each format the priority is merged over the first two tasks, and the Draft sheet is hidden.
TASKS = [HEADER, row("A", 0, "urgent"), row("B", 1), row("hidden", 2), row("struck", 3)]
DRAFT = [HEADER, row("draft", 4)]
HIDDEN_ROW, STRUCK_ROW, ERROR = 3, 4, "#DIV/0!"


def xlsx(tasks):
    def mark(book):
        book["Tasks"].merge_cells("F2:F3")
        book["Tasks"].row_dimensions[HIDDEN_ROW + 1].hidden = True
        for cell in book["Tasks"][STRUCK_ROW + 1]:
            cell.font = Font(strike=True)
        book["Draft"].sheet_state = "hidden"

    return workbook(mark, Tasks=tasks, Draft=DRAFT)


def xls(tasks):
    book, out = xlwt.Workbook(), io.BytesIO()
    for title, rows in (("Tasks", tasks), ("Draft", DRAFT)):
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for number, cells in enumerate(rows):
            for column, value in enumerate(cells):
                font = "font: struck_out on" * (number == STRUCK_ROW)
                style = xlwt.easyxf(font, "yyyy-mm-dd hh:mm:ss" if isinstance(value, datetime) else None)
                if value == ERROR:
                    sheet.row(number).set_cell_error(column, ERROR)
                elif value:
                    sheet.write(number, column, value, style)
    book.get_sheet(0).write_merge(1, 2, 5, 5, "urgent")
    book.get_sheet(0).row(HIDDEN_ROW).hidden = True
    book.get_sheet(1).visibility = 1
    book.save(out)
    return file(out.getvalue(), "plan.xls")


def ods(tasks):
    def cell(value, number):
        style = ' table:style-name="struck"' * (number == STRUCK_ROW) + ' table:number-rows-spanned="2"' * (
            value == "urgent"
        )
        if isinstance(value, datetime):
            return (
                f'<table:table-cell{style} office:value-type="date" office:date-value="{value.isoformat()}"/>'
            )
        if value == ERROR:
            style += ' table:formula="of:=1/0" office:value-type="string" office:string-value=""'
            style += ' calcext:value-type="error"'
        elif value:
            style += ' office:value-type="string"'
        return f"<table:table-cell{style}><text:p>{value or ''}</text:p></table:table-cell>"

    def table(title, rows):
        hidden = {HIDDEN_ROW: ' table:visibility="collapse"'}
        body = "".join(
            f"<table:table-row{hidden.get(n, '')}>{''.join(cell(each, n) for each in row)}</table:table-row>"
            for n, row in enumerate(rows)
        )
        return f'<table:table table:name="{title}" table:style-name="{title}">{body}</table:table>'

    spaces = " ".join(
        f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "style", "calcext")
    )
    content = f"""<office:document-content {spaces}><office:automatic-styles>
<style:style style:name="struck"><style:text-properties style:text-line-through-style="solid"/></style:style>
<style:style style:name="Draft"><style:table-properties table:display="false"/></style:style>
</office:automatic-styles><office:body><office:spreadsheet>{table("Tasks", tasks)}{table("Draft", DRAFT)}
</office:spreadsheet></office:body></office:document-content>"""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("mimetype", MEDIA_TYPE)
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", content)
    return file(out.getvalue(), "plan.ods")


@pytest.mark.parametrize("saved", [xlsx, ods, xls])
def test_what_is_hidden_or_struck_is_named_with_what_was_done(saved):
    plan, warnings = imported(saved(TASKS))
    assert {task.id: task.priority for task in plan.tasks} == {
        "A": "urgent",
        "B": "urgent",
        "hidden": "normal",
    }
    assert dump_plan(plan)["tasks"][0]["downlink"] == window("00:00:00", "00:09:30")
    assert [line.partition(": ")[2] for line in said(warnings)] == [
        "is hidden, so it is left out, with 'id' and 'draft'",
        "1 row struck through, and left out: row 5 ('struck')",
        "1 row hidden, but read: row 4 ('hidden')",
    ]


@pytest.mark.parametrize("saved", [xlsx, ods, xls])
def test_an_error_is_not_taken_for_an_empty_cell(saved):
    [fault] = faults(imported, saved([*TASKS, row("C", 5, ERROR)]))
    assert "row 6, column F (priority)" in fault and "spreadsheet's error" in fault
