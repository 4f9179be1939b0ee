"""A small problem to start from, in each kind of file."""

import csv
import io
from collections.abc import Callable

from .json_text import laid_out

# Intervals and L-R numbers that cannot be corners, so that the tables need no --notation.
_SOURCES = {"Porto": [90, 100, 5, 10], "Lübeck": 120, "Genoa": [60, 70]}
_DESTINATIONS = {"Lyon": [70, 5, 8], "Graz": [55, 65], "Ghent": 80, "Basel": [40, 45, 5, 10]}
_COSTS = [
    [[11, 12, 1, 4], None, [14, 16, 2, 3], [15, 17, 1, 5]],
    [14, [9, 10, 1, 3], [6, 8], [10, 1, 4]],
    [[7, 8, 1, 2], [8, 11, 1, 6], 15, [6, 7, 1, 2]],
]


def _json() -> bytes:
    names = {"sources": list(_SOURCES), "destinations": list(_DESTINATIONS)}
    quantities = {"supply": list(_SOURCES.values()), "demand": list(_DESTINATIONS.values())}
    return laid_out({"name": "starter", "notation": "lr", **names, **quantities, "costs": _COSTS})


def _rows() -> list[list[str | int]]:
    def cell(number: list[int] | int | None) -> str | int:
        return str(tuple(number)) if isinstance(number, list) else number or "-"

    sources = zip(_SOURCES.items(), _COSTS, strict=True)
    return [
        ["", *_DESTINATIONS, "Supply"],
        *([name, *map(cell, costs), cell(supply)] for (name, supply), costs in sources),
        ["Demand", *map(cell, _DESTINATIONS.values()), ""],
    ]


def _csv() -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(_rows())
    return text.getvalue().encode("utf-8-sig")


def _xlsx() -> bytes:
    from xlsxwriter import Workbook

    data = io.BytesIO()
    with Workbook(data, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Plan")
        sheet.set_column(0, len(_DESTINATIONS) + 1, 16, book.add_format({"align": "right"}))
        for index, row in enumerate(_rows()):
            sheet.write_row(index, 0, row)
    return data.getvalue()


STARTERS: dict[str, Callable[[], bytes]] = {".json": _json, ".csv": _csv, ".xlsx": _xlsx}
