"""Relays for a field of sensors: few of them, near to the sensors, and with all sensors in range."""

from sitewright.kinds.kind import Kind, Solver
from sitewright.kinds.relays import auto
from sitewright.kinds.relays.evaluate import evaluate, resample
from sitewright.kinds.relays.example import example, warm_up_runs
from sitewright.kinds.relays.problem import Relays, build
from sitewright.kinds.relays.published import swarms
from sitewright.kinds.relays.schema import RelaysSchema
from sitewright.kinds.sweeps import goal_sweeps

_BEYOND_THE_PAPER = ("candidates", "target_coverage", "sites", "pinned")

KIND: Kind[Relays] = Kind(
    name="relays",
    summary="Relays for a field of sensors, trading their number against coverage and the sensors' energy.",
    schema=RelaysSchema,
    build=build,
    evaluate=evaluate,
    solvers={
        "auto": Solver(auto.solve, "Finds the best number of relays, and where they stand."),
        "greedy_pso": Solver(
            swarms.greedy_pso,
            "A greedy algorithm finds hot spots, and a particle swarm places three kinds of relay around them.",
            swarms.GreedyOptions,
            _BEYOND_THE_PAPER,
            swarms.check,
        ),
        "pso": Solver(swarms.classical_pso, "A plain particle swarm.", swarms.Options, _BEYOND_THE_PAPER, swarms.check),
    },
    sweeps=goal_sweeps({"coverage": "max", "energy": "min"}),
    example=example,
    warm_up_runs=warm_up_runs,
    objective=("objective", "min"),
    resample=resample,
    lists_serving=True,
)
