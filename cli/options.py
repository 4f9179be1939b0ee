"""The arguments and options that several commands share."""

import re
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from ..models.errors import InvalidInput

Id = Annotated[str, Argument(metavar="ID", help="A job's or a batch's id.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON, a line each, for scripts.")]
Output = Annotated[
    Path | None,
    Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write to a .json, .jsonl, .csv, .xlsx or .html file.",
    ),
]
Wait = Annotated[bool, Option("--wait", help="Wait until it is finished, and show the result.")]
Timeout = Annotated[
    float | None, Option(min=0, metavar="SECONDS", help="Wait this long at most; implies --wait.")
]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="Fail a solve that takes longer.")
]
SkipInvalid = Annotated[
    bool, Option("--skip-invalid", help="Leave out the invalid problems of a batch, and list them.")
]

Files = Annotated[
    list[str],
    Argument(
        metavar="FILE...",
        help="JSON, JSON Lines, CSV, a workbook, a folder of these, or - for standard input.",
    ),
]
Supply = Annotated[
    Path | None, Option(metavar="FILE", help="The supplies, for a cost matrix or a lane list.")
]
Demand = Annotated[Path | None, Option(metavar="FILE", help="The demands, likewise.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet with the costs.")]
Decimal = Annotated[
    Literal["point", "comma"] | None,
    Option(help="A table's decimal mark, if its cells do not tell."),
]
Name = Annotated[str | None, Option(help="Your label for the problem.")]
Model = Annotated[
    Literal["inequality", "equality"] | None,
    Option(help="Whether supply may stay unused (inequality, the default) or must all be shipped."),
]
Notation = Annotated[
    Literal["lr", "corners"] | None,
    Option(help="Whether a tuple is (m, n, α, β) or the corners (a, b, c, d)."),
]
Left = Annotated[
    str | None,
    Option(
        metavar="SHAPE",
        help="How numbers fade to the left: linear (the default), exponential:p, power:p, "
        "exponential-power:p or rational:p.",
    ),
]
Right = Annotated[str | None, Option(metavar="SHAPE", help="How numbers fade to the right.")]
Caution = Annotated[
    float | None, Option(help="From 0 (hope for the best) to 1 (plan for the worst); default 0.5.")
]
ShortageCost = Annotated[
    float | None, Option(metavar="PRICE", help="Let demand go unmet, at this price a unit.")
]
WholeUnits = Annotated[
    bool | None, Option("--whole-units/--no-whole-units", help="Ship whole units only.")
]

_UNITS = {"s": "seconds", "m": "minutes", "h": "hours", "d": "days", "w": "weeks"}


def duration(text: str) -> timedelta:
    # A bare number is refused: 30 meant as days must not purge after 30 seconds.
    found = re.fullmatch(r"([0-9]{1,5}(?:\.[0-9]+)?) ?([smhdw])|0", text.strip())
    if not found:
        raise InvalidInput(f"{text!r} is not a duration such as 90s, 15m, 12h, 30d or 2w")
    return timedelta(**{_UNITS[found[2]]: float(found[1])}) if found[1] else timedelta()
