"""Towers of one radius: cover as much demand as the goal allows."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sitewright.arrays import Ints, Json
from sitewright.errors import within
from sitewright.kinds.network import network_of
from sitewright.model.common import read_scene
from sitewright.model.links import Links, read_links
from sitewright.model.network import RULE_COLUMNS, with_rules
from sitewright.model.plan import Sites
from sitewright.model.sources import Sources
from sitewright.search.cover import Cover
from sitewright.search.discs import Discs
from sitewright.search.network.rules import Network


@dataclass(frozen=True)
class Towers(Discs):
    links: Links | None = None

    def covered(self, sites: Sites) -> tuple[Ints, Ints]:
        scene, links = self.scene, self.links
        if links is None:
            return super().covered(sites)
        near, listed = links.value <= self.radius_m, len(scene.candidates or ())
        shape = (listed + len(scene.existing) - len(scene.folded) + 1, len(scene.demand))
        table = sparse.csr_array((np.ones(near.sum()), (links.site[near], links.demand[near])), shape)
        new = np.full(len(sites), -1) if sites.candidate is None else sites.candidate
        rows = table[np.concatenate([new, np.arange(listed, shape[0] - 1), scene.folded])]
        return rows.indptr, rows.indices

    def network(self, sites: Sites) -> Network:
        cover = Cover(*self.covered(sites), self.scene.demand.weight)
        return network_of(self.scene, sites, cover, by_place=self.links is None)


def build(fields: Json, sources: Sources) -> Towers:
    scene = with_rules(read_scene(fields, sources, RULE_COLUMNS), fields, sources)
    with within("/links"):
        links = read_links(fields["links"], "distance_m", scene, sources) if "links" in fields else None
    return Towers(scene, fields["radius_m"], links)
