"""Every error that users meet. A message names the cause and, where there is one, the next step."""

from collections.abc import Sequence

FieldPath = tuple[str | int, ...]


class FuzzyFreightError(Exception):
    """The base of all errors that fuzzyfreight raises on purpose."""


class InvalidInput(FuzzyFreightError, ValueError):
    """Input that cannot be used. Nothing was stored.

    `path` leads to the value in a problem document, `source` names the file or cell,
    and `line` is the line of the file on which the problem starts.
    """

    def __init__(
        self, cause: str, path: FieldPath = (), source: str | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause, path, source, line)
        self.cause, self.path, self.source, self.line = cause, path, source, line

    def __str__(self) -> str:
        field = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path)
        place = [self.source, self.line and f"line {self.line}", field.removeprefix(".")]
        return ": ".join(filter(None, [", ".join(filter(None, place)), self.cause]))

    def within(self, source: str | None, line: int | None = None) -> "InvalidInput":
        """The same error, placed in a file unless it already names one."""
        return type(self)(self.cause, self.path, self.source or source, self.line or line)


class TooLarge(InvalidInput):
    """Input past one of the limits on size."""


class InvalidBatch(InvalidInput):
    """A batch refused whole: `count` problems are invalid, and `errors` holds the first of them."""

    def __init__(self, errors: Sequence[InvalidInput], count: int) -> None:
        lines = [f"{count:,} problems are invalid:" if count > 1 else "1 problem is invalid:"]
        lines += [f"  {error}" for error in errors]
        if count > len(errors):
            lines.append(f"  and {count - len(errors):,} more")
        super().__init__("\n".join(lines))
        self.args = (errors, count)
        self.errors, self.count = list(errors), count


class KeyConflict(FuzzyFreightError):
    """An idempotency key was used before, with other content."""


class NotFound(FuzzyFreightError, LookupError):
    """No job, batch or API key has this id or name."""


class NotFinished(FuzzyFreightError, TimeoutError):
    """The wait ran out. The work goes on."""


class Unavailable(FuzzyFreightError):
    """A part of the service is unreachable or out of date."""


class Unauthorized(FuzzyFreightError):
    """The server did not accept the API key."""


class SolveFailed(FuzzyFreightError):
    """The solver ran out of time, or has no answer that it can prove."""


def newer_format(what: str, version: int) -> str:
    return (
        f"this {what} was stored by a newer fuzzyfreight (format {version}): upgrade fuzzyfreight"
    )
