"""Min-cost flow, the one form in which every problem is solved, and its two outcomes.

Nodes are the sources, then the destinations, then the root, which takes up all slack.
An arc's reduced cost is its cost + the potential of its tail − the potential of its head.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..models.arrays import Floats, Indices, Mask, sums

# Floats, or Python integers of any size.
Numbers = NDArray[Any]


class Arcs(NamedTuple):
    tails: Indices
    heads: Indices

    def across(self, potentials: Numbers) -> Numbers:
        """What the potentials add to each arc's cost."""
        return potentials.take(self.tails) - potentials.take(self.heads)

    def totals(self, flow: Floats, root: int) -> tuple[Floats, Floats]:
        """The flow out of and into each node but the root."""
        return sums(self.tails, flow, root + 1)[:root], sums(self.heads, flow, root + 1)[:root]

    def only(self, which: Mask | Indices) -> "Arcs":
        return Arcs(self.tails[which], self.heads[which])

    def reversed(self) -> "Arcs":
        return Arcs(self.heads, self.tails)

    def followed_by(self, *others: "Arcs") -> "Arcs":
        return Arcs(*map(np.concatenate, zip(self, *others, strict=True)))

    def residual(self, can_rise: Mask, can_fall: Mask) -> "Arcs":
        """The ways in which a flow can change: along an arc with room, or against one in use."""
        return self.only(can_rise).followed_by(self.only(can_fall).reversed())


@dataclass(slots=True)
class Network:
    """The slack arcs, and after them an arc for each of `lanes`."""

    arcs: Arcs
    cost: Floats
    capacity: Floats | None
    # Flow out − flow in, for each node but the root.
    balance: Floats
    source_count: int
    lanes: Indices

    @property
    def root(self) -> int:
        return len(self.balance)

    @property
    def slack_count(self) -> int:
        return len(self.cost) - len(self.lanes)


@dataclass(slots=True)
class Optimum:
    """A flow and the potentials that prove it cheapest, to `tolerance` a unit of flow."""

    network: Network
    flow: Floats
    potentials: Floats
    reduced: Floats
    tolerance: float
    # Whether it is known that no other flow is as cheap.
    unique: bool = False


class Cut(NamedTuple):
    """Nodes whose needs cannot all be met: `need` is `gap` more than they can get.

    They get `own` from the nodes among them, and `carried` on full lanes from the others.
    """

    nodes: Mask
    need: float
    own: float
    carried: float
    gap: float


class Blockage(NamedTuple):
    """Why no flow exists: demand that cannot be met, supply that cannot leave, or both."""

    shortfall: Cut | None
    surplus: Cut | None
