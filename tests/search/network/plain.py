"""The network rules by the book, for brute force to hold the product against."""

from itertools import combinations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow, shortest_path

RADIUS_M = 30


def case(seed, rules, **goal):
    rng = np.random.default_rng(seed)
    demand = np.column_stack([10 * rng.integers(0, 9, (25, 2)), [1, *rng.integers(0, 6, 24)]])
    spots = 10 * np.column_stack(np.divmod(rng.choice(81, 9, replace=False), 9))
    scenario = {"kind": "towers", "radius_m": RADIUS_M, "demand": {"points": demand.tolist()}}
    rows = [[f"c{n}", *spot, int(rng.integers(1, 4))] for n, spot in enumerate(spots.tolist())]
    scenario["candidates"] = {"columns": ["id", "x", "y", "cost"], "points": rows}
    backhaul = {"gateways": {"points": [[spots[0, 0] + 5.0, spots[0, 1] + 0.0]]}, "range_m": 40}
    every = {"capacity": 9, "redundancy": 2, "backhaul": backhaul | ({"max_hops": 2} if seed % 2 else {})}
    every["pinned"] = {"columns": ["id", "x", "y", "cost"], "points": rows[:1]}
    return scenario | {name: every[name] for name in rules} | goal


def hops(scenario, xy):
    rule = scenario.get("backhaul")
    if rule is None:
        return np.ones(len(xy))
    places = np.vstack([rule["gateways"]["points"], xy])
    found = shortest_path(((places[:, None] - places) ** 2).sum(axis=2) <= rule["range_m"] ** 2, indices=0)[1:]
    return np.where(found <= rule.get("max_hops", np.inf), found, np.inf)


def carried(scenario, xy):
    xy = np.reshape(xy, (-1, 2))
    points, xy = np.array(scenario["demand"]["points"]), xy[np.isfinite(hops(scenario, xy))]
    reach = ((xy[:, None] - points[:, :2]) ** 2).sum(axis=2) <= (RADIUS_M + 1e-6) ** 2
    weight = points[:, 2] * (reach.sum(axis=0) >= scenario.get("redundancy", 1))
    if "capacity" not in scenario:
        return weight.sum()
    sites, graph = len(xy), np.zeros((len(xy) + len(points) + 2,) * 2, np.int32)
    graph[-2, :sites], graph[:sites, sites:-2], graph[sites:-2, -1] = scenario["capacity"], 99 * reach, weight
    return maximum_flow(csr_array(graph), len(graph) - 2, len(graph) - 1).flow_value


def every_plan(scenario, most):
    """The count, cost and weight of each plan that keeps the rules."""
    rows = scenario["candidates"]["points"]
    for size in range(most + 1):
        for chosen in combinations(rows, size):
            xy = np.reshape([row[1:3] for row in chosen], (-1, 2))
            if np.isfinite(hops(scenario, xy)).all() and ("pinned" not in scenario or rows[0] in chosen):
                yield size, sum(row[3] for row in chosen), carried(scenario, xy)
