"""The grey wolf optimiser on the true model, which is the paper's first baseline."""

from collections.abc import Callable, Mapping

from marshmallow import validate

from sitewright.arrays import Floats
from sitewright.kinds.robust.problem import Problem
from sitewright.kinds.robust.published.encoding import Encoding, TrueModel
from sitewright.model.common import about
from sitewright.model.plan import Outcome
from sitewright.schema import Schema, Whole
from sitewright.search.context import Search
from sitewright.search.gwo import grey_wolf_search


class GwoOptions(Schema):
    wolves = Whole(load_default=30, validate=validate.Range(3, 500), metadata=about("The size of the pack."))
    generations = Whole(load_default=200, validate=validate.Range(min=1), metadata=about("In each repeat."))
    repeats = Whole(load_default=10, validate=validate.Range(min=1), metadata=about("Searches, of which the best counts."))


def solve(problem: Problem, search: Search) -> Outcome:
    encoding = Encoding(problem, search)
    run_repeats(encoding, TrueModel(encoding), search)
    return Outcome(encoding.best.sites)


def run_repeats(encoding: Encoding, model: Callable[[Floats], Mapping[str, float]], search: Search) -> None:
    options = search.options
    for _ in range(options["repeats"] if encoding.count else 0):
        pack = encoding.population(options["wolves"])
        grey_wolf_search(pack, lambda wolf: encoding.cost(wolf, model(wolf)), options["generations"], search)
        if search.stop():
            return
