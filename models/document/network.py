"""Reads a document's lanes, given as a table of `costs` or as a list of `lanes`."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Indices
from ..errors import FieldPath, InvalidInput
from ..lanes import Lanes
from ..limits import check_lane_count
from ..text import quote, suggestion
from .cells import Cells, check_keys, from_array, from_blocks, is_list, is_numeric_array

_BLOCK_CELLS = 50_000
_LANE_KEYS = ("source", "destination", "cost", "capacity")
_LANE_KEY_SET = frozenset(_LANE_KEYS)


class SpelledNetwork(NamedTuple):
    lanes: Lanes
    costs: Cells
    # The row of `costs` for each lane, if the document gives the lanes in another order.
    order: Indices | None
    capacities: Cells | None
    # The lane of each row of `capacities`, or -1 where that lane is closed.
    capacity_lanes: Indices | None


def read_network(
    document: Mapping[str, Any], sources: Sequence[str], destinations: Sequence[str]
) -> SpelledNetwork:
    costs, lanes, capacities = map(document.get, ("costs", "lanes", "capacities"))
    if (costs is None) == (lanes is None):
        raise InvalidInput("give either 'costs' (a row per source) or 'lanes' (a list), just one")
    if costs is not None:
        return _from_tables(costs, capacities, len(sources), len(destinations))
    if capacities is not None:
        raise InvalidInput("with 'lanes', each lane takes its own 'capacity'", ("capacities",))
    return _from_list(lanes, sources, destinations)


def _from_tables(costs: Any, capacities: Any, height: int, width: int) -> SpelledNetwork:
    check_lane_count(height * width, ("costs",))
    cost_cells = _table(costs, "costs", height, width)
    lanes = Lanes.at(height, width, cost_cells.present)
    if capacities is None:
        return SpelledNetwork(lanes, cost_cells, None, None, None)
    capacity_cells = _table(capacities, "capacities", height, width)
    lane_of_cell = np.full(height * width, -1, dtype=np.int32)
    lane_of_cell[slice(None) if lanes.cells is None else lanes.cells] = np.arange(len(lanes))
    limited = slice(None) if capacity_cells.present is None else capacity_cells.present
    return SpelledNetwork(lanes, cost_cells, None, capacity_cells, lane_of_cell[limited])


def _table(rows: Any, key: str, height: int, width: int) -> Cells:
    def locate(cell: int) -> FieldPath:
        return (key, *divmod(cell, width))

    def checked(index: int, row: Any) -> Any:
        if not is_list(row) or len(row) != width:
            found = len(row) if is_list(row) else quote(row)
            raise InvalidInput(
                f"expected a list of {width}, one per destination; got {found}", (key, index)
            )
        return row.tolist() if isinstance(row, np.ndarray) else row

    def blocks() -> Iterator[list[Any]]:
        step = max(1, _BLOCK_CELLS // width)
        for start in range(0, height, step):
            block = enumerate(rows[start : start + step], start)
            yield list(chain.from_iterable(checked(index, row) for index, row in block))

    if not is_list(rows) or len(rows) != height:
        found = len(rows) if is_list(rows) else quote(rows)
        raise InvalidInput(f"expected {height} rows, one per source; got {found}", (key,))
    if is_numeric_array(rows) and rows.shape[1:2] == (width,):
        return from_array(rows, 2, locate)
    return from_blocks(blocks(), locate, nullable=True)


def _from_list(entries: Any, sources: Sequence[str], destinations: Sequence[str]) -> SpelledNetwork:
    if not is_list(entries):
        raise InvalidInput(f"expected a list of lanes, got {quote(entries)}", ("lanes",))
    check_lane_count(len(entries), ("lanes",))
    source_at = {name: k for k, name in enumerate(sources)}
    destination_at = {name: k for k, name in enumerate(destinations)}
    cells = np.empty(len(entries), dtype=np.int64)
    capacity_blocks: list[list[Any]] = []

    def cost_blocks() -> Iterator[list[Any]]:
        for start in range(0, len(entries), _BLOCK_CELLS):
            block = entries[start : start + _BLOCK_CELLS]
            for index, entry in enumerate(block, start):
                if type(entry) is not dict or "cost" not in entry or entry.keys() - _LANE_KEY_SET:
                    _check_entry(entry, ("lanes", index))
            tails = _places(block, start, "source", source_at)
            heads = _places(block, start, "destination", destination_at)
            cells[start : start + len(block)] = tails * len(destinations) + heads
            capacity_blocks.append([entry.get("capacity") for entry in block])
            yield [entry["cost"] for entry in block]

    costs = from_blocks(cost_blocks(), lambda k: ("lanes", k, "cost"), nullable=True)
    capacities = from_blocks(capacity_blocks, lambda k: ("lanes", k, "capacity"), nullable=True)
    _refuse_repeats(cells, sources, destinations)

    open_entries = np.arange(len(cells)) if costs.present is None else costs.present
    order = np.argsort(cells[open_entries], kind="stable")
    lane_of_entry = np.full(len(cells), -1, dtype=np.int32)
    lane_of_entry[open_entries[order]] = np.arange(len(order))
    limited = slice(None) if capacities.present is None else capacities.present
    lanes = Lanes.at(len(sources), len(destinations), cells[open_entries[order]])
    return SpelledNetwork(lanes, costs, order, capacities, lane_of_entry[limited])


def _check_entry(entry: Any, path: FieldPath) -> None:
    if not isinstance(entry, Mapping):
        raise InvalidInput(f"expected source, destination and cost; got {quote(entry)}", path)
    check_keys(entry, _LANE_KEYS, () if "cost" in entry else ("cost",), path)


def _places(block: Sequence[Any], start: int, key: str, known: dict[str, int]) -> Indices:
    names = [entry.get(key) for entry in block]
    places = np.array([known.get(as_name(name), -1) for name in names], dtype=np.int64)
    if places.min() < 0:
        index = int(places.argmin())
        raise InvalidInput(
            f"{quote(names[index])} is not in '{key}s'; {suggestion(names[index], known)}",
            ("lanes", start + index, key),
        )
    return places


def as_name(value: Any) -> str:
    """A name may be an integer, such as a depot's number. What is no name gives ''."""
    if isinstance(value, str):
        return value
    is_integer = isinstance(value, int | np.integer) and not isinstance(value, bool)
    return str(value) if is_integer and abs(value) < 1e100 else ""


def _refuse_repeats(cells: Indices, sources: Sequence[str], destinations: Sequence[str]) -> None:
    order = np.argsort(cells, kind="stable")
    repeats = order[1:][np.diff(cells[order]) == 0]
    if len(repeats):
        index = int(repeats.min())
        source, destination = divmod(int(cells[index]), len(destinations))
        raise InvalidInput(
            f"the lane from {sources[source]!r} to {destinations[destination]!r} is given twice",
            ("lanes", index),
        )
