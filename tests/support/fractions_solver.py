"""An exact reference for crisp tables at scales where HiGHS is no judge."""

from fractions import Fraction


def least_cost(supply, demand, costs):
    """Successive shortest paths, for the inequality model. None if there is no plan."""
    left, wanted = ([Fraction(repr(value)) for value in values] for values in (supply, demand))
    m = len(left)
    lanes = {
        (i, m + j): Fraction(c)
        for i, row in enumerate(costs)
        for j, c in enumerate(row)
        if c is not None
    }
    flow = dict.fromkeys(lanes, 0)
    while any(wanted):
        paths = {i: (0, [i]) for i in range(m) if left[i]}
        moves = [(a, b, c) for (a, b), c in lanes.items()]
        moves += [(b, a, -c) for (a, b), c in lanes.items() if flow[a, b]]
        for _ in range(m + len(wanted)):
            for a, b, cost in moves:
                if a in paths and (b not in paths or paths[a][0] + cost < paths[b][0]):
                    paths[b] = paths[a][0] + cost, [*paths[a][1], b]
        reached = [paths[m + j] for j, need in enumerate(wanted) if need and m + j in paths]
        if not reached:
            return None
        path = min(reached)[1]
        forward, backward = (
            zip(path[::2], path[1::2], strict=True),
            list(zip(path[2::2], path[1::2], strict=False)),
        )
        amount = min(left[path[0]], wanted[path[-1] - m], *(flow[lane] for lane in backward))
        for lanes_on_path, change in ((forward, amount), (backward, -amount)):
            for lane in lanes_on_path:
                flow[lane] += change
        left[path[0]] -= amount
        wanted[path[-1] - m] -= amount
    return float(sum(lanes[lane] * amount for lane, amount in flow.items()))
