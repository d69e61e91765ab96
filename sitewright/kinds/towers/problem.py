"""Towers of one radius: cover as much demand as the goal allows."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sitewright.arrays import Ints, Json
from sitewright.errors import within
from sitewright.model.common import read_scene
from sitewright.model.links import Links, read_links
from sitewright.model.plan import Sites
from sitewright.model.sources import Sources
from sitewright.search.discs import Discs


@dataclass(frozen=True)
class Towers(Discs):
    links: Links | None = None

    def covered(self, sites: Sites) -> tuple[Ints, Ints]:
        scene, links = self.scene, self.links
        if links is None:
            return super().covered(sites)
        assert scene.candidates is not None and sites.candidate is not None
        near, listed = links.value <= self.radius_m, len(scene.candidates)
        shape = (listed + len(scene.existing), len(scene.demand))
        table = sparse.csr_array((np.ones(near.sum()), (links.site[near], links.demand[near])), shape)
        rows = table[np.append(sites.candidate, np.arange(listed, shape[0]))]
        return rows.indptr, rows.indices


def build(fields: Json, sources: Sources) -> Towers:
    scene = read_scene(fields, sources)
    with within("/links"):
        links = read_links(fields["links"], "distance_m", scene, sources) if "links" in fields else None
    return Towers(scene, fields["radius_m"], links)
