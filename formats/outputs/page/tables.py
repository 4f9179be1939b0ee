"""The rows of a plan's tables, the most telling first."""

import heapq
from typing import Any

from ....models.result import Result

_MOST_UNCERTAIN = 8


def plan_tables(result: Result) -> dict[str, Any]:
    total = sum(shipment.uncertainty for shipment in result.shipments)
    uncertain = heapq.nlargest(_MOST_UNCERTAIN, result.shipments, key=lambda s: s.uncertainty)
    return {
        "uncertain": [(s, 100 * (s.uncertainty / total)) for s in uncertain if s.uncertainty > 0],
        "sources": sorted(result.sources, key=lambda s: (s.price, -s.shipped)),
        "destinations": sorted(result.destinations, key=lambda d: (-d.shortage, -d.price)),
        "shipments": sorted(result.shipments, key=lambda s: -s.quantity),
        "shortage": sum(destination.shortage for destination in result.destinations),
    }
