"""Exit codes, and which one a set of jobs earns."""

from collections.abc import Iterable, Iterator

from ..models.job import UNFINISHED, Outcome

FINE, FAILED, BAD_INPUT, INFEASIBLE, NOT_FINISHED, INTERRUPTED = 0, 1, 2, 3, 4, 130


class Verdict:
    """Watches outcomes go by."""

    def __init__(self) -> None:
        self._seen: set[int] = set()

    def watching(self, outcomes: Iterable[Outcome]) -> Iterator[Outcome]:
        for outcome in outcomes:
            if outcome.result is None:
                self._seen.add(NOT_FINISHED if outcome.state in UNFINISHED else FAILED)
            elif outcome.result.status == "infeasible":
                self._seen.add(INFEASIBLE)
            yield outcome

    @property
    def code(self) -> int:
        return next((c for c in (FAILED, NOT_FINISHED, INFEASIBLE) if c in self._seen), FINE)
