"""Finds the cells of an xlsx or ods workbook that look empty but are a formula or an error."""

import io
import posixpath
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

NO_VALUE = "a formula with no stored value; open the workbook in a spreadsheet program and save it"
ERROR = "a formula that gives an error, such as #N/A; correct it, or write - to close the lane"

Found = tuple[int, int, str]
_FORMULA_OR_ERROR = re.compile(rb"""<(?:\w+:)?f[ >/]| t=["']e["']""")


def unusable_cells(archive: ZipFile) -> dict[str, list[Found]]:
    """By sheet: the row, the column and the reason."""
    names = archive.namelist()
    if "content.xml" in names:
        return _in_ods(archive.read("content.xml"))
    if "xl/workbook.xml" not in names:
        return {}
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    uncalculated = any(c.get("fullCalcOnLoad") in ("1", "true") for c in book.iterfind("{*}calcPr"))
    return {
        sheet.get("name", ""): list(
            _in_xlsx(archive.read(parts[_attributes(sheet)["id"]]), uncalculated)
        )
        for sheet in book.iterfind("{*}sheets/{*}sheet")
    }


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _in_xlsx(xml: bytes, uncalculated: bool) -> Iterator[Found]:
    if not _FORMULA_OR_ERROR.search(xml):
        return
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if not element.tag.endswith("}row"):
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            digits = (26**k * (ord(letter) - 64) for k, letter in enumerate(reversed(letters)))
            column = sum(digits) - 1 if letters else column + 1
            kind, value = cell.get("t"), cell.findtext("{*}v")
            # Libraries that cannot calculate store 0, and ask the next program to do it.
            is_blank = (uncalculated and value == "0") or (
                not value and kind not in ("str", "inlineStr")
            )
            if kind == "e":
                yield row, column, ERROR
            elif is_blank and cell.find("{*}f") is not None:
                yield row, column, NO_VALUE
        element.clear()


def _in_ods(xml: bytes) -> dict[str, list[Found]]:
    if b":formula=" not in xml:
        return {}
    tables = ElementTree.fromstring(xml).iterfind(".//{*}table")
    return {_attributes(table).get("name", ""): list(_in_ods_table(table)) for table in tables}


def _in_ods_table(table: ElementTree.Element) -> Iterator[Found]:
    row = 0
    for line in table.iterfind(".//{*}table-row"):
        column = 0
        for cell in line:
            about = _attributes(cell)
            if "error" in cell.attrib.values():
                yield row, column, ERROR
            elif (
                "formula" in about and not len(cell) and not {"value", "string-value"} & set(about)
            ):
                yield row, column, NO_VALUE
            column += int(about.get("number-columns-repeated", 1))
        row += int(_attributes(line).get("number-rows-repeated", 1))
