"""The grey wolf optimiser on the true model, which is the paper's first baseline."""

import statistics
from collections.abc import Callable, Mapping

from marshmallow import validate

from sitewright.arrays import Floats, Json
from sitewright.kinds.robust.problem import Problem
from sitewright.kinds.robust.published.encoding import Encoding, TrueModel
from sitewright.model.common import about
from sitewright.model.plan import Outcome
from sitewright.schema import Schema, Whole
from sitewright.search.context import Search
from sitewright.search.gwo import grey_wolf_search
from sitewright.search.phases import phase


class GwoOptions(Schema):
    wolves = Whole(load_default=30, validate=validate.Range(3, 500), metadata=about("The size of the pack."))
    generations = Whole(load_default=200, validate=validate.Range(min=1), metadata=about("In each repeat."))
    repeats = Whole(
        load_default=10, validate=validate.Range(min=1), metadata=about("Searches, of which the best counts.")
    )


def solve(problem: Problem, search: Search) -> Outcome:
    encoding = Encoding(problem, search)
    details = run_repeats(encoding, TrueModel(encoding), search)
    return Outcome(encoding.best.sites, details=details)


def run_repeats(encoding: Encoding, model: Callable[[Floats], Mapping[str, float]], search: Search) -> Json | None:
    """The spread of the repeats' best figures, by `model`. Each has an equal share of the allowance to cool in."""
    options, found = search.options, []
    for left in range(options["repeats"] if encoding.count else 0, 0, -1):
        pack, part = encoding.population(options["wolves"]), phase(search, 1 / left)
        best = grey_wolf_search(pack, lambda wolf: encoding.cost(wolf, model(wolf)), options["generations"], part)
        found.append({name: float(value) for name, value in model(best).items()})
        if search.stop():
            break
    spread = {name: _spread([repeat[name] for repeat in found]) for name in (found[0] if found else ())}
    return {"repeats": found, "spread": spread} if found else None


def _spread(values: list[float]) -> Json:
    std = statistics.stdev(values) if len(values) > 1 else None
    return {"mean": statistics.fmean(values), "std": std, "min": min(values), "max": max(values)}
