"""An independent solver for problem documents: SciPy's HiGHS, and none of the product's code."""

import math
from functools import cache

import numpy as np
from scipy import integrate, optimize

MEMBERSHIP = {
    "linear": lambda x, p: max(0.0, 1 - x),
    "exponential": lambda x, p: math.exp(-p * x),
    "power": lambda x, p: max(0.0, 1 - x**p),
    "exponential-power": lambda x, p: math.exp(-(x**p)),
    "rational": lambda x, p: 1 / (1 + x**p),
}


def membership(shape, x):
    family, _, p = shape.partition(":")
    return MEMBERSHIP[family](x, float(p or 1))


@cache
def area(shape):
    """By numerical integration. The area under a shape is also the area under its inverse."""
    pieces = ((0, 1), (1, math.inf))
    return sum(
        integrate.quad(lambda x: membership(shape, x), *ends, epsabs=1e-12, epsrel=1e-12)[0]
        for ends in pieces
    )


def means(cell, document):
    left, right = document.get("left", "linear"), document.get("right", "linear")
    if isinstance(cell, dict):
        m, n, alpha, beta = (cell[key] for key in ("m", "n", "alpha", "beta"))
        left, right = cell.get("left", left), cell.get("right", right)
    elif not isinstance(cell, list):
        return cell, cell
    elif len(cell) == 2:
        return tuple(cell)
    elif document["notation"] == "corners":
        m, n, alpha, beta = cell[1], cell[-2], cell[1] - cell[0], cell[-1] - cell[-2]
    else:
        m, n, alpha, beta = cell[0], cell[-3], cell[-2], cell[-1]
    return m - alpha * area(left), n + beta * area(right)


class Reference:
    """A variable per open lane, then one per destination that may fall short."""

    def __init__(self, document):
        self.document, caution = document, document.get("caution", 0.5)
        self.supply = np.array(
            [self._quantity(s, 1 - caution, math.floor) for s in document["supply"]]
        )
        self.demand = np.array([self._quantity(d, caution, math.ceil) for d in document["demand"]])
        m, n = len(self.supply), len(self.demand)
        self.sources = document.get("sources") or [f"S{i + 1}" for i in range(m)]
        self.destinations = document.get("destinations") or [f"D{j + 1}" for j in range(n)]

        prices = document.get("shortage_cost")
        prices = prices if isinstance(prices, list) else [prices] * n
        columns = [c for c in self._lanes() if c[2] is not None]
        self.lane_count = len(columns)
        columns += [(None, j, price, None) for j, price in enumerate(prices) if price is not None]
        self.ends = [(i, j) for i, j, _, _ in columns]
        low, high = np.array([means(c[2], document) for c in columns]).reshape(-1, 2).T
        self.cost, self.uncertainty = (1 - caution) * low + caution * high, high - low
        self.upper = np.array(
            [
                math.inf if c[3] is None else self._quantity(c[3], 1 - caution, math.floor)
                for c in columns
            ]
        )
        self.rows = np.zeros((m + n, len(columns)))
        for k, (i, j) in enumerate(self.ends):
            self.rows[m + j, k] = 1
            if i is not None:
                self.rows[i, k] = 1
        self.equality = document.get("model") == "equality"
        self.low = np.r_[self.supply if self.equality else np.zeros(m), self.demand]
        self.high = np.r_[self.supply, self.demand if self.equality else np.full(n, np.inf)]

    def _quantity(self, cell, weight, to_whole):
        low, high = means(cell, self.document)
        rank = (1 - weight) * low + weight * high
        return to_whole(round(rank, 9)) if self.document.get("whole_units") else rank

    def _lanes(self):
        document = self.document
        for lane in document.get("lanes", []):
            i, j = self.sources.index(lane["source"]), self.destinations.index(lane["destination"])
            yield i, j, lane["cost"], lane.get("capacity")
        for i, row in enumerate(document.get("costs", [])):
            for j, cost in enumerate(row):
                yield i, j, cost, document["capacities"][i][j] if "capacities" in document else None

    def _minimise(self, cost, rows, low, high):
        # A column of zeros, as HiGHS takes no empty model.
        found = optimize.milp(
            np.r_[cost, 0],
            constraints=optimize.LinearConstraint(np.c_[rows, np.zeros(len(rows))], low, high),
            bounds=optimize.Bounds(0, np.r_[self.upper, 0]),
        )
        assert found.status in (0, 2), found.message
        return found.fun

    def least_cost(self):
        return self._minimise(self.cost, self.rows, self.low, self.high)

    def least_uncertainty(self, least_cost):
        rows = np.vstack([self.rows, self.cost])
        low, high = np.r_[self.low, -np.inf], np.r_[self.high, least_cost + 1e-9]
        return self._minimise(self.uncertainty, rows, low, high)

    def least_gaps(self):
        """The least shortfall and the least surplus, each by a maximum flow of its own."""
        m, limits = len(self.supply), np.r_[self.supply, self.demand]
        met = -self._minimise(-self.rows[m:].sum(axis=0), self.rows, 0, limits)
        shipped = -self._minimise(-self.rows[:m].sum(axis=0), self.rows, 0, limits)
        return self.demand.sum() - met, (self.supply.sum() - shipped) * self.equality

    def variables(self, result):
        values = {
            (self.sources.index(s.source), self.destinations.index(s.destination)): s.quantity
            for s in result.shipments
        }
        values |= {(None, j): d.shortage for j, d in enumerate(result.destinations) if d.shortage}
        assert set(values) <= set(self.ends)
        return np.array([values.get(ends, 0.0) for ends in self.ends])


def close(a, b, tolerance=1e-7):
    return abs(a - b) <= tolerance * max(1, abs(a), abs(b))


def assert_agrees(document, result):
    """Verdict, cost, uncertainty, constraints and prices, all against the reference."""
    reference = Reference(document)
    least = reference.least_cost()
    if least is None:
        assert result.status == "infeasible"
        shortfall, surplus = reference.least_gaps()
        assert close(result.infeasibility.shortfall, shortfall)
        assert close(result.infeasibility.surplus, surplus)
        return
    assert result.status == "optimal"
    x = reference.variables(result)
    totals = reference.rows @ x
    assert (totals >= reference.low - 1e-8).all()
    assert (totals <= reference.high + 1e-8).all()
    assert (x <= reference.upper + 1e-9).all()
    assert not document.get("whole_units") or (x == np.rint(x)).all()
    assert close(result.ranked_cost, least)
    assert close(reference.cost @ x, least)
    assert close(reference.uncertainty @ x, reference.least_uncertainty(least), 1e-4)

    prices = np.array([place.price for place in result.sources + result.destinations])
    reduced = reference.cost - prices @ reference.rows
    limited = np.isfinite(reference.upper)
    assert (reduced[~limited] >= -1e-7).all()
    if not reference.equality:
        assert all(source.price <= 0 for source in result.sources)
        assert all(destination.price >= 0 for destination in result.destinations)
    dual = prices @ np.r_[reference.supply, reference.demand]
    assert close(dual + np.minimum(reduced[limited], 0) @ reference.upper[limited], least, 1e-6)
