"""Radio link budgets: path loss, terrain, shadowing, sector antennas and interference."""

from sitewright.kinds.kind import Backdrop, Kind, Signal, Solver
from sitewright.kinds.network import rule_sweeps
from sitewright.kinds.radio import auto, maps
from sitewright.kinds.radio.assumptions import assumptions
from sitewright.kinds.radio.build import build
from sitewright.kinds.radio.calibration.correction import fit
from sitewright.kinds.radio.evaluate import evaluate
from sitewright.kinds.radio.example import example, warm_up_runs
from sitewright.kinds.radio.intervals import resample
from sitewright.kinds.radio.problem import Radio
from sitewright.kinds.radio.retune import interference_sweeps
from sitewright.kinds.radio.schema import RadioSchema, RadioSiteSchema
from sitewright.kinds.sweeps import goal_sweeps

KIND: Kind[Radio] = Kind(
    name="radio",
    summary="Sites whose signal clears a threshold, by a path loss model or over terrain.",
    schema=RadioSchema,
    build=build,
    evaluate=evaluate,
    solvers={"auto": Solver(auto.solve, "Finds the best sites, aims, powers and channels.", prepare=auto.prepare)},
    sweeps=goal_sweeps() | rule_sweeps() | interference_sweeps(),
    example=example,
    warm_up_runs=warm_up_runs,
    site_schema=RadioSiteSchema,
    check_sites=lambda problem, sites: problem.terrain.require(sites.xy),
    resample=resample,
    backdrop=lambda problem: Backdrop(surface=problem.terrain.ground if problem.path_loss.hilly else None),
    fit=fit,
    assumptions=assumptions,
    signal=Signal(
        lambda problem: problem.budget.threshold_dbm,
        maps.signal_at,
        maps.link_rows,
        maps.path_profile,
        maps.readings,
        lambda problem: problem.table is None,
    ),
    default_front=lambda fields: "max_changes" if "retune" in fields else None,
    retunes=lambda problem: problem.retune is not None,
)
