"""The picture of a plan's flows: sources left, destinations right, a band per shipment."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

from ....models.result import Shipment

_MOST_BANDS = 30
# In pixels. A node leaves room for its label, however thin it is.
_BANDS_HEIGHT, _GAP, _LABEL_HEIGHT = 220, 8, 16

_Groups = dict[str, list[Shipment]]


class Node(NamedTuple):
    name: str
    quantity: float
    top: float
    height: float


class Band(NamedTuple):
    shipment: Shipment
    # The place of its source among the nodes, and the middle of each end.
    source: int
    left: float
    right: float
    thickness: float


class Picture(NamedTuple):
    sources: list[Node]
    destinations: list[Node]
    bands: list[Band]
    height: float
    # Of the whole quantity; less than 1 if only the largest shipments are drawn.
    share: float


def flow_picture(shipments: Sequence[Shipment]) -> Picture | None:
    if not shipments:
        return None
    drawn = heapq.nlargest(_MOST_BANDS, shipments, key=lambda s: s.quantity)
    total = sum(s.quantity for s in drawn)
    thickness = {s: s.quantity / total * _BANDS_HEIGHT for s in drawn}
    sides = _grouped(drawn)
    height = max(sum(_room(group, thickness) + _GAP for group in side.values()) for side in sides)
    (sources, left), (destinations, right) = (_stacked(s, thickness, height) for s in sides)
    bands = [
        Band(s, place, left[s], right[s], thickness[s])
        for place, group in enumerate(sides[0].values())
        for s in group
    ]
    return Picture(sources, destinations, bands, height, total / sum(s.quantity for s in shipments))


def _grouped(shipments: list[Shipment]) -> tuple[_Groups, _Groups]:
    """By source and by destination, each near its trading partners, so that few bands cross."""
    sources: _Groups = {}
    destinations: _Groups = {}
    for shipment in shipments:
        sources.setdefault(shipment.source, []).append(shipment)
        destinations.setdefault(shipment.destination, []).append(shipment)
    for _ in range(4):
        destinations = _following(destinations, sources)
        sources = _following(sources, destinations)
    return sources, _following(destinations, sources)


def _following(groups: _Groups, other_side: _Groups) -> _Groups:
    place = {s: k for k, group in enumerate(other_side.values()) for s in group}
    names = sorted(
        groups, key=lambda name: sum(map(place.__getitem__, groups[name])) / len(groups[name])
    )
    return {name: sorted(groups[name], key=place.__getitem__) for name in names}


def _room(group: list[Shipment], thickness: dict[Shipment, float]) -> float:
    return max(sum(thickness[s] for s in group), _LABEL_HEIGHT)


def _stacked(
    groups: _Groups, thickness: dict[Shipment, float], height: float
) -> tuple[list[Node], dict[Shipment, float]]:
    """The nodes of one side, spread over the height, and where each band meets its node."""
    gap = (height - sum(_room(group, thickness) for group in groups.values())) / len(groups)
    nodes, middles, slot = [], {}, gap / 2
    for name, group in groups.items():
        size, room = sum(thickness[s] for s in group), _room(group, thickness)
        y = slot + (room - size) / 2
        nodes.append(Node(name, sum(s.quantity for s in group), y, size))
        for shipment in group:
            middles[shipment] = y + thickness[shipment] / 2
            y += thickness[shipment]
        slot += room + gap
    return nodes, middles
