"""Towers: discs of one radius over weighted demand."""

from dataclasses import replace

from sitewright.kinds.kind import Kind, Solver, Sweep
from sitewright.kinds.network import rule_sweeps
from sitewright.kinds.sweeps import goal_sweeps
from sitewright.kinds.towers import auto
from sitewright.kinds.towers.evaluate import check_sites, evaluate
from sitewright.kinds.towers.example import example, warm_up_runs
from sitewright.kinds.towers.problem import Towers, build
from sitewright.kinds.towers.published import hybrid_sa
from sitewright.kinds.towers.schema import TowersSchema
from sitewright.model.network import RULES, refuse_rule_columns

_RADIUS = Sweep[Towers](
    "radius_m",
    lambda problem, radius: replace(problem, radius_m=radius),
    {"coverage": "max", "cost": "min", "radius_m": "min"},
    lambda problem, _: [problem.radius_m * quarters / 4 for quarters in range(2, 7)],
)

KIND = Kind[Towers](
    name="towers",
    summary="Towers that cover all demand within a radius.",
    schema=TowersSchema,
    build=build,
    evaluate=evaluate,
    check_sites=check_sites,
    solvers={
        "auto": Solver(auto.solve, "Finds the best sites, and proves how much better any plan could be."),
        "hybrid_sa": Solver(
            hybrid_sa.solve,
            "Simulated annealing with an enclosing-circle step, as published.",
            hybrid_sa.Options,
            refuses=("candidates", "links", "target_coverage", "pinned", *RULES),
            check=lambda problem, _: refuse_rule_columns(problem.scene, "hybrid_sa"),
        ),
    },
    sweeps={**goal_sweeps(), **rule_sweeps(), "radius_m": _RADIUS},
    example=example,
    warm_up_runs=warm_up_runs,
)
