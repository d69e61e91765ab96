"""The signal at one place, and the path to it from one site."""

import math

import numpy as np

from sitewright.arrays import Json
from sitewright.errors import InputError, unknown, within
from sitewright.exports.chosen import Chosen
from sitewright.model.sources import into_frame


def path_profile(plan: Chosen, site: str | None, x: float, y: float) -> Json:
    """With no `site`, the path is from the best server. Indoors there is no terrain, and so only its level."""
    signal, ids = plan.scenario.kind.signal, plan.ids.tolist()[:-1]
    if signal is None:
        raise InputError(f"Only radio and indoor plans have a signal, not {plan.scenario.kind.name}.")
    if site is not None and site not in ids:
        raise InputError(unknown("site", site, ids[:20]), "/site")
    with within("/x"):
        xy = into_frame(np.array([[x, y]]), None, plan.scene.frame)
        names = ("site", "chance", *("level_dbm", "sinr_db") * (signal.threshold_dbm(plan.problem) is not None))
        best = {name: signal.at(plan.problem, plan.placed, xy, name)[0].item() for name in names}
        row = best.pop("site")
        there = {"site": plan.ids[row]} | {name: v if math.isfinite(v) else None for name, v in best.items()}
        row = row if site is None else ids.index(site)
        path = signal.profile(plan.problem, plan.placed, row, xy[0]) if signal.profile and row >= 0 else {}
    return {"site": plan.ids[row], "x": x, "y": y, **path, "best": there}
