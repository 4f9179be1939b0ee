"""Progress bars, on a terminal only."""

import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Self, TypeVar

from ..models.job import UNFINISHED, Batch, Job

if TYPE_CHECKING:
    from rich.progress import Progress

T = TypeVar("T")


class Bar:
    """Its length may be in any unit, such as bytes read; the rate is always in jobs."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._progress: Progress | None = None
        self._first_count: int | None = None
        self._bytes = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._progress:
            self._progress.stop()

    def add_bytes(self, count: int) -> None:
        self._bytes += count

    def counting(self, problems: Iterable[T], size: int) -> Iterator[T]:
        for count, problem in enumerate(problems):
            if count % 50 == 0:
                self._show(count, self._bytes, size or None)
            yield problem

    def show_work(self, work: Job | Batch) -> None:
        if isinstance(work, Batch):
            finished = work.total - sum(work.counts[state] for state in UNFINISHED)
            self._show(finished, finished, work.total)
        elif not work.finished:
            self._show(None, 0, None)

    def _show(self, count: int | None, completed: int, total: int | None) -> None:
        if not sys.stderr.isatty():
            return
        if self._progress is None:
            self._progress, self._first_count = _start(), count
            self._progress.add_task(self._label, total=total, completed=completed, jobs="")
        task = self._progress.tasks[0]
        jobs = ""
        if count is not None:
            rate = (count - (self._first_count or 0)) / max(task.elapsed or 0, 0.1)
            jobs = f"{count:,} jobs, {rate:,.0f}/s"
        self._progress.update(task.id, completed=completed, jobs=jobs)


def _start() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeRemainingColumn

    columns = (
        "{task.description}",
        BarColumn(),
        "{task.fields[jobs]}",
        TimeRemainingColumn(),
        "left",
    )
    progress = Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    )
    progress.start()
    return progress
