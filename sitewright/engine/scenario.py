"""A scenario document, validated and turned into its kind's problem."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sitewright.errors import InputError
from sitewright.kinds import NAMES, find_kind
from sitewright.kinds.kind import Kind
from sitewright.model.common import is_grid
from sitewright.model.sources import Sources
from sitewright.schema import load


@dataclass(frozen=True)
class Scenario:
    """`document` is as the user wrote it, and `fields` as validated, with the defaults."""

    kind: Kind[Any]
    problem: Any
    document: Mapping[str, Any]
    fields: Mapping[str, Any]
    sources: Sources

    @property
    def warnings(self) -> list[str]:
        return list(self.problem.scene.warnings)

    @property
    def gridded(self) -> bool:
        """The demand is a grid: as asked, or because the kind lays one where no demand is given."""
        return "demand" not in self.fields or is_grid(self.fields["demand"])


def load_scenario(document: Any, sources: Sources) -> Scenario:
    kind = kind_of(document)
    fields = load(kind.schema, document)
    kind = kind.variant(fields) or kind
    return Scenario(kind, kind.build(fields, sources), document, fields, sources)


def kind_of(document: Any) -> Kind[Any]:
    if not isinstance(document, Mapping):
        raise InputError("A scenario must be a JSON object.")
    if not isinstance(document.get("kind"), str):
        raise InputError(f"Must be one of: {', '.join(NAMES)}.", "/kind")
    return find_kind(document["kind"])
