"""A made-up true world that the model does not know, and a drive test in it."""

from dataclasses import dataclass

import numpy as np

SIDE_M, THRESHOLD_DBM = 8_000, -100
BUDGET = {"kind": "radio", "model": "free_space", "frequency_mhz": 900, "eirp_dbm": 40, "threshold_dbm": THRESHOLD_DBM}
_MEASURED = 3


@dataclass
class World:
    """Loss is a law of distance, with shadowing that belongs to the receiver's place, to each mast, and to chance."""

    seed: int

    def __post_init__(self):
        rng = np.random.default_rng(self.seed)
        self.masts = rng.uniform(0, SIDE_M, (20, 2)).round()
        towns = rng.uniform(1_000, SIDE_M - 1_000, (5, 2))
        self.demand = (towns[rng.integers(5, size=600)] + rng.normal(0, 900, (600, 2))).round()
        self._offset, self._slope = rng.uniform(30, 42), rng.uniform(14, 22)
        self._waves = (
            rng.normal(0, 1 / 300, (len(self.masts) + 1, 60, 2)),
            rng.uniform(0, 2 * np.pi, (len(self.masts) + 1, 60)),
        )
        self._own = rng.normal(0, 2, len(self.masts))
        self._luck = rng.normal(0, 3, (len(self.masts), len(self.demand)))

    def level_dbm(self, mast, xy):
        km = np.hypot(np.hypot(*(xy - self.masts[mast]).T), 28.5) / 1000
        shadow = sum(
            4 * np.sqrt(2 / 60) * np.cos(xy @ self._waves[0][n].T + self._waves[1][n]).sum(axis=1) for n in (mast, -1)
        )
        return 40 - 91.53 - (20 + self._slope) * np.log10(km) - self._offset - self._own[mast] + shadow

    def readings(self, count):
        rng = np.random.default_rng([self.seed, 1])
        mast = np.arange(count) % _MEASURED
        xy = self.masts[mast] + rng.normal(0, 1_200, (count, 2))
        level = rng.normal(0, 3, count)
        for n in range(_MEASURED):
            level[mast == n] += self.level_dbm(n, xy[mast == n])
        rows = [
            [f"m{n}", *place, value]
            for n, place, value in zip(mast, xy.round().tolist(), level.round(1).tolist(), strict=True)
        ]
        return {"columns": ["site", "x", "y", "level_dbm"], "points": rows, "sites": self._listed(range(_MEASURED))}

    def scenario(self, readings=0):
        document = BUDGET | {"demand": {"points": self.demand.tolist()}, "height_m": 30, "receiver_height_m": 1.5}
        document |= {"candidates": self._listed(range(len(self.masts))), "count": 4}
        return document | ({"measurements": self.readings(readings)} if readings else {})

    def coverage(self, plan):
        masts = [int(site["id"][1:]) for site in plan["sites"]]
        return np.any([self.level_dbm(n, self.demand) + self._luck[n] >= THRESHOLD_DBM for n in masts], axis=0).mean()

    def _listed(self, rows):
        return {"columns": ["id", "x", "y"], "points": [[f"m{n}", *self.masts[n].tolist()] for n in rows]}
