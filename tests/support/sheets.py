"""Writes rows of cells in each kind of file, with libraries that the product does not read by."""

import csv
import io


def write_text(path, rows, delimiter=",", encoding="utf-8", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding))
    return path


def write_aligned(path, rows):
    widths = [max(len(str(cell)) for cell in column) + 2 for column in zip(*rows, strict=True)]
    lines = ("".join(str(c).ljust(w) for c, w in zip(row, widths, strict=True)) for row in rows)
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def write_workbook(path, **sheets):
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](str(path), sheets)
    return path


def _xlsx(path, sheets):
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)


def _xls(path, sheets):
    from xlwt import Formula, Workbook

    book = Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, Formula(cell[1:]) if _is_formula(cell) else cell)
    book.save(path)


def _ods(path, sheets):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    def element(cell):
        if _is_formula(cell):
            return TableCell(formula=f"of:{cell}")
        if not isinstance(cell, str):
            return TableCell(valuetype="float", value=cell)
        if not cell:
            return TableCell()
        text = TableCell(valuetype="string")
        text.addElement(P(text=cell))
        return text

    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table = Table(name=name)
        for row in rows:
            line = TableRow()
            for cell in row:
                line.addElement(element(cell))
            table.addElement(line)
        book.spreadsheet.addElement(table)
    book.save(path)


def _is_formula(cell):
    return isinstance(cell, str) and cell.startswith("=")
