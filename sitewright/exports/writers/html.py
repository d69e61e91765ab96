"""The report: one HTML file that needs nothing else, and prints well."""

from base64 import b64encode
from functools import cache
from importlib.resources import files

import jinja2
import numpy as np
from matplotlib.ticker import MaxNLocator

from sitewright.arrays import Json
from sitewright.engine.assumptions import assumptions
from sitewright.exports.chosen import Chosen
from sitewright.exports.order import Order
from sitewright.exports.wording import figure, label, percent
from sitewright.exports.writers import png

_SITE_COLUMNS = (
    *("height_m", "eirp_dbm", "power_mw", "azimuth_deg", "tilt_deg", "channel"),
    *("cost", "load", "parent", "coverage_after"),
)
_CHART = np.array([560, 200])


def write(plan: Chosen, order: Order) -> bytes:
    result, front = plan.result, plan.result.get("front")
    own = result if plan.index is None else result["front"]["plans"][plan.index]
    new = sorted((site for site in plan.sites if not site["existing"]), key=lambda site: site.get("build_order", 0))
    page = _template().render(
        plan=plan,
        result=result,
        question=_question(plan),
        picture=b64encode(png.write(plan, order)).decode(),
        new=[site | _aims(site) for site in new],
        retuned=[site for site in plan.sites if "was" in site],
        columns=[name for name in _SITE_COLUMNS if any(name in site for site in new)],
        decimals=6 if plan.scene.frame.geographic else 1,
        bound=own["bound"],
        intervals=own["intervals"],
        front=front,
        assumed=result.get("assumptions") or assumptions(plan.scenario),
        chart=_chart(front) if front and len(front["plans"]) > 1 else None,
    )
    return page.encode()


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"figure": figure, "label": label, "percent": percent}
    return environment.from_string((files(__package__) / "report.html").read_text("utf-8"))


def _question(plan: Chosen) -> str:
    scene, goal = plan.scene, plan.scene.goal
    if goal.target_coverage is not None:
        asked = f"Which sites cover {percent(goal.target_coverage)} of the demand at the least cost?"
    elif goal.budget is not None:
        asked = f"Which sites do the most for a budget of {figure(goal.budget)}?"
    elif goal.count:
        sites = f"do up to {goal.count:,} new sites" if goal.count > 1 else "does one new site"
        asked = f"Where {sites} do the most?"
    else:
        asked = "What can the existing sites give?"
    facts = [f"The demand is {len(scene.demand):,} points with a weight of {figure(scene.total_weight)} in all."]
    facts += [f"Existing sites: {len(scene.existing):,}."] * bool(len(scene.existing))
    facts += [] if scene.candidates is None else [f"Candidates to choose from: {len(scene.candidates):,}."]
    facts += ["This plan was given, and has been scored, not searched for."] * (plan.result["solver"] == "evaluate")
    return " ".join([asked, *facts])


def _aims(site: Json) -> Json:
    sectors = site.get("sectors") or []
    return {name: [sector[name] for sector in sectors] for name in (sectors[0] if len(sectors) > 1 else ())}


def _chart(front: Json) -> Json:
    """The first objective against the last, in the picture's own units."""
    names = [*front["objectives"]][-1], next(iter(front["objectives"]))
    values = np.array([[(plan["parameters"] | plan["metrics"])[name] for name in names] for plan in front["plans"]])
    ticks = [MaxNLocator(5, integer=not (v % 1).any()).tick_values(v.min(), v.max()) for v in values.astype(float).T]
    low, high = (np.array([np.asarray(marks)[end] for marks in ticks]) for end in (0, -1))
    scale = _CHART / (high - low)
    marks = [[((t - low[n]) * scale[n], figure(float(t), names[n])) for t in np.asarray(ticks[n])] for n in (0, 1)]
    return {"names": names, "points": ((values - low) * scale).round(1).tolist(), "x": marks[0], "y": marks[1]}
