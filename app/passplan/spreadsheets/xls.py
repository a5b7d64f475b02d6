"""The marks of an old Excel workbook."""

import io

from passplan.spreadsheets.sheets import ERROR, Marks


def marks_of(data: bytes) -> dict[str, Marks]:
    import xlrd  # Few workbooks need it.

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    marks = {}
    for sheet in book.sheets():
        marks[sheet.name] = own = Marks(counts_from_1904=bool(book.datemode))
        own.hidden_rows = {row for row, about in sheet.rowinfo_map.items() if about.hidden}
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    own.errors[row, column] = xlrd.error_text_from_code.get(cell.value, ERROR)
                if book.font_list[book.xf_list[cell.xf_index].font_index].struck_out:
                    own.struck.add((row, column))
    return marks
