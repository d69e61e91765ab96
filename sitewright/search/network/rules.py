"""A covering problem with network rules: capacity, redundancy, backhaul, and sites that must stand."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array

from sitewright.arrays import Floats, Ints
from sitewright.search.cover import Cover


@dataclass(frozen=True)
class Backhaul:
    """`links` is symmetric, with an entry for each pair of rows that may be linked: its length, above 0.

    `gateways` are built rows, at 0 hops.
    """

    links: csr_array
    gateways: Ints
    max_hops: int | None = None


@dataclass(frozen=True)
class Network:
    """The first `choices` rows of `cover` may be chosen. The rest are built: existing sites, and then gateways.

    Built rows cost nothing, always serve, and pass on the backhaul of others. A chosen row serves only if it has a
    chain to a gateway. Nothing is folded into `cover.weight`, and with any rule the cover's own is `Rule.ANY`.

    A point counts once rows of `redundancy[point]` different `mast`s serve it. With `capacity`, for each row and
    perhaps infinite, the value is the maximum flow from the points that count to the rows that serve them.

    Each array of `pinned` lists the rows of one pinned site, of which a plan holds exactly one. They are one `group`.
    """

    cover: Cover
    choices: int
    mast: Ints
    capacity: Floats | None = None
    redundancy: Ints | None = None
    backhaul: Backhaul | None = None
    pinned: Sequence[Ints] = field(default_factory=list)

    @property
    def built(self) -> Ints:
        return np.arange(self.choices, len(self.cover))

    @property
    def plain(self) -> bool:
        """No rule changes what a plan is worth."""
        return self.capacity is None and self.redundancy is None and self.backhaul is None
