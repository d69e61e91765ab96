"""The solver `auto`: a covering search picks spots and coarse aims, and annealing replaces and aims neighbours."""

import itertools
import math
from dataclasses import replace

import numpy as np

from sitewright.kinds.sensors.auto.bound import proven_bound
from sitewright.kinds.sensors.auto.incumbent import BestLayout
from sitewright.kinds.sensors.auto.matrix import AimMatrix, aim_matrix
from sitewright.kinds.sensors.auto.moves import Operators, turned
from sitewright.kinds.sensors.auto.parameters import PARAMETERS
from sitewright.kinds.sensors.problem import SensorProblem
from sitewright.kinds.sensors.search_data import SearchData, leaving_time_to_score
from sitewright.limits import limit
from sitewright.model.plan import Bound, Outcome, Sites
from sitewright.search.budget import Budget
from sitewright.search.context import Search
from sitewright.search.cover import solve_cover
from sitewright.search.phases import phase
from sitewright.search.stop import Stop

_NOTHING = "No allowed site was found that fits the goal and detects any more of the demand."


def solve(problem: SensorProblem, search: Search) -> Outcome:
    if problem.scene.goal.count == 0:
        return Outcome(Sites(np.empty((0, 2))))
    likely = _likely_count(problem)
    generated = 0 if problem.scene.candidates else max(PARAMETERS.generated, 4 << likely.bit_length())
    data = search.cached(("data", generated), lambda: SearchData.of(problem, likely, generated, search.rng))
    best = BestLayout(data, problem.scene, search)
    exact, bound = len(data.targets) == np.count_nonzero(problem.scene.demand.weight), None
    if not best.unbeatable and len(data.spots):
        with leaving_time_to_score(data, likely, search) as shorter:
            found = _first_plans(best, likely, shorter)
            if exact and problem.scene.candidates is not None:
                bound = _anneal_and_bound(best, found, shorter)
            else:
                _anneal(best, found, shorter)
    blind = not len(best.plan) and not best.unbeatable and problem.scene.goal.budget != 0
    outcome = Outcome(best.sites, bound, warnings=[_NOTHING] if blind else [], tolerance=1e-3)
    return replace(outcome, value=best.value) if exact else outcome


def _first_plans(best: BestLayout, likely: int, search: Search) -> AimMatrix:
    """First plans: the warm start, and the best covers of a small matrix and of the full one."""
    data, most = best.data, max(PARAMETERS.spots[1], 4 << likely.bit_length())
    if search.start is not None:
        given = data.poses(search.start, search.stop.share(PARAMETERS.start_share))
        best.consider(best.pins.plus(given).trimmed(best.budget))
    small = aim_matrix(data, max(24, 3 * likely), PARAMETERS.first_lines, phase(search, PARAMETERS.first_share))
    _choose(best, small, 1, search)
    if search.stop():
        return small
    whole = search.cached(
        ("matrix", id(data), most),
        lambda: aim_matrix(data, most, PARAMETERS.lines, phase(search, PARAMETERS.matrix_share)),
    )
    for iterations in (1, 2 * likely):
        if not search.stop():
            _choose(best, whole, iterations, search)
    return whole


def _choose(best: BestLayout, found: AimMatrix, iterations: int, search: Search) -> None:
    """Let the covering search search for so many iterations, and aim what it chose."""
    if len(found.cover):
        brief = replace(
            search, stop=Stop(search.stop.seconds_left * PARAMETERS.first_share, iterations, search.stop.why)
        )
        rows = solve_cover(found.cover, best.goal, brief, bound=False).sites
        # The first plan is completed even after a stop; a later one may be dropped.
        kept = itertools.takewhile(lambda _: not (search.stop() and len(best.plan)), rows)
        layout = best.pins.plus([found.pose(row) for row in kept if found.spot[row] not in best.pins.spots])
        layout = layout.trimmed(best.budget) if len(best.pins) else layout
        best.consider(layout)
        best.consider(turned(layout, search))


def _anneal_and_bound(best: BestLayout, found: AimMatrix, search: Search) -> Bound | None:
    """The bound takes no iterations, and gives back the time that it does not need."""
    first = phase(search, 1 - PARAMETERS.bound_share) if search.stop.timed else search
    _anneal(best, found, first)
    ran_out, seconds = first.stop(), search.stop.seconds_left
    affordable = (
        seconds * PARAMETERS.bound_pace[0] if search.stop.timed else search.stop.ticks * PARAMETERS.bound_pace[1]
    )
    stop = Stop(seconds, parent=lambda: "cancelled" if search.stop.why() == "cancelled" else None)
    bound = proven_bound(best, float(np.clip(affordable, *PARAMETERS.bound_entries)), stop)
    if ran_out and not search.stop():
        _anneal(best, found, search)
    return bound


def _anneal(best: BestLayout, found: AimMatrix, search: Search) -> None:
    """Ends when the best layout has outlasted a number of cycles that grows with the spots and the targets."""
    operators = Operators(found, search, best.budget, best.enough)
    layout = operators.filled(best.plan.trimmed(best.budget))
    best.consider(layout)
    cycle, idle = PARAMETERS.cycle_a_sensor * max(1, len(layout)), 0
    patience = min(len(found.spots), len(found.rows), 100) / 2
    for step in itertools.count():
        if search.stop() or best.unbeatable or idle > cycle * patience:
            return
        if step % cycle == 0:
            best.consider(turned(best.plan, search))
        operators = replace(operators, budget=best.budget)
        tried = layout.trimmed(best.budget) if best.budget.left(layout.spots) < 0 else operators.perturbed(layout)
        heat = PARAMETERS.temperature * (1 - step % cycle / cycle) ** 2 * layout.value / max(1, len(layout))
        if best.budget.left(layout.spots) < 0 or tried.value > layout.value - heat * search.rng.exponential():
            layout = tried
        idle = 0 if best.consider(tried) else idle + 1
        search.stop.tick()


def _likely_count(problem: SensorProblem) -> int:
    """For a target, as many sensors as would look all round in each square of two ranges that holds demand."""
    scene, likely = problem.scene, Budget.of(problem.scene).most_sites
    if likely is None:
        xy = scene.plane.project(scene.demand.xy[:: 1 + len(scene.demand) // 20_000])
        squares = np.unique((xy - xy.min(axis=0)) // (2 * problem.sensor.range_m), axis=0)
        likely = math.ceil(len(squares) * 180 / problem.sensor.widths()[0])
    return max(1, min(likely, len(scene.candidates) if scene.candidates else limit("count")))
