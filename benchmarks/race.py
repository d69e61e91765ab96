"""Two measurements that kinds share: how soon `auto` matches its rivals, and how it grows with the problem."""

from collections.abc import Callable, Mapping
from functools import partial
from statistics import median as middle

import sitewright
from benchmarks.harness import Row, alternate, isolated, median, table, time_to
from benchmarks.peers import Cost, mealpy_minimum, pymoo_minimum
from sitewright.arrays import Floats, Json

PeerTask = Callable[[Json], tuple[Cost, Floats, Floats]]


def race(
    title: str,
    document: Json,
    methods: Mapping[str, tuple[str, Json, Json]],
    task: PeerTask,
    sense: str,
    seconds: float,
    slack: float = 0.0,
    others: Mapping[str, Callable[[int], Row]] | None = None,
) -> None:
    """`methods` gives each a solver, its options and fields for the scenario; `task` gives the peers a cost and box.

    Both sides have one finish line: within `slack` of the rival's final plan. `others` are further rivals, which
    give `final` and `history` for a seed.
    """
    rivals = {"auto": partial(_ours, document, "auto", {}, seconds / 2)}
    rivals |= {
        name: partial(_ours, document | more, s, options, 2 * seconds) for name, (s, options, more) in methods.items()
    }
    for name, peer in (("pymoo GA", pymoo_minimum), ("mealpy SHADE", mealpy_minimum)):
        rivals[name] = partial(_peer, peer, task, document, sense, seconds)
    runs, rows = alternate(rivals | dict(others or {})), []
    easier = -slack if sense == "max" else slack
    for name, own in runs.items():
        found = [time_to(run["history"], run["history"][-1]["value"] + easier, sense) for run in own]
        row = {"solver": name, "final": median(own, "final"), "found_s": middle(found)}
        times = [time_to(a["history"], r["final"] + easier, sense) for a, r in zip(runs["auto"], own, strict=True)]
        rows.append(
            row | ({} if name == "auto" else {"auto_s": middle(times), "ratio": row["found_s"] / middle(times)})
        )
    table(f"{title}: when auto matches each rival's final plan", rows)


def growth(title: str, scenario: Callable[[int], Json]) -> None:
    usual, large = (isolated(_first_plan, scenario, scale) for scale in (1, 10))
    ratios = {name: large[name] / usual[name] for name in ("first_plan_s", "peak_mib")}
    table(
        f"{title}: ten times the usual size",
        [{"size": "1"} | usual, {"size": "10"} | large, {"size": "ratio"} | ratios],
    )


def _ours(document: Json, solver: str, options: Json, seconds: float, seed: int) -> Row:
    """A method that searches a surrogate found its plan before the exact score that closes its history."""
    result = sitewright.solve(document, solver, options=options, time_limit_s=seconds, seed=seed)
    history, ended_s = result["history"]["items"], result["timings_s"]["prepare"] + result["timings_s"]["search"]
    closing = solver != "auto" and len(history) > 1 and history[-1]["elapsed_s"] > ended_s - 0.001
    return {"history": history[: -1 if closing else None], "final": history[-1]["value"]}


def _peer(peer: Callable[..., Row], task: PeerTask, document: Json, sense: str, seconds: float, seed: int) -> Row:
    cost, low, high = task(document)
    cost((low + high) / 2)
    row = peer(cost, low, high, seconds, seed)
    sign = -1 if sense == "max" else 1
    return {"final": sign * row["cost"], "history": [{"elapsed_s": s, "value": sign * c} for s, c in row["steps"]]}


def _first_plan(scenario: Callable[[int], Json], scale: int) -> Row:
    return {"first_plan_s": sitewright.solve(scenario(scale), time_limit_s=2)["history"]["items"][0]["elapsed_s"]}
