"""Radio link budgets: path loss, terrain, shadowing and sector antennas."""

from sitewright.kinds.kind import Backdrop, Kind, Solver
from sitewright.kinds.radio.auto import auto
from sitewright.kinds.radio.auto.prepare import prepare
from sitewright.kinds.radio.evaluate import evaluate
from sitewright.kinds.radio.example import example, warm_up_runs
from sitewright.kinds.radio.problem import Radio, build
from sitewright.kinds.radio.schema import RadioSchema, RadioSiteSchema
from sitewright.kinds.radio.shadowing import resample
from sitewright.kinds.sweeps import goal_sweeps

KIND: Kind[Radio] = Kind(
    name="radio",
    summary="Sites whose signal clears a threshold, by a path loss model or over terrain.",
    schema=RadioSchema,
    build=build,
    evaluate=evaluate,
    solvers={"auto": Solver(auto, "Covering search on traced paths; it also aims the sectors.", prepare=prepare)},
    sweeps=goal_sweeps(),
    example=example,
    warm_up_runs=warm_up_runs,
    site_schema=RadioSiteSchema,
    check_sites=lambda problem, sites: problem.terrain.require(sites.xy),
    resample=resample,
    backdrop=lambda problem: Backdrop(surface=problem.terrain.ground if problem.hilly else None),
)
