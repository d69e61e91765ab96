"""What a plan with no network rule loses when one mast fails."""

import numpy as np

from sitewright.arrays import Floats
from sitewright.cancel import check_cancel
from sitewright.search.cover.matrix import LOG_OF_ZERO
from sitewright.search.network.rules import Network


def plain_losses(network: Network) -> Floats:
    """For each row, the weight that only its mast serves; with chances, the expected weight."""
    cover, losses = network.cover, np.zeros(len(network.cover))

    def log_miss(row: int) -> Floats | float:
        check_cancel()
        if cover.values is None:
            return LOG_OF_ZERO
        with np.errstate(divide="ignore"):
            return np.maximum(
                np.log1p(-cover.values[cover.starts[row] : cover.starts[row + 1]].astype(float)), LOG_OF_ZERO
            )

    by_all, by_mast = np.zeros((2, len(cover.weight)))
    for row in range(len(cover)):
        by_all[cover.row(row)] += log_miss(row)
    order = np.argsort(network.mast, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(network.mast[order])) + 1) if len(order) else ():
        for row in rows:
            by_mast[cover.row(row)] += log_miss(row)
        points = cover.row(rows[0]) if len(rows) == 1 else np.unique(np.concatenate([cover.row(row) for row in rows]))
        own = by_mast[points]
        losses[rows], by_mast[points] = cover.weight[points] @ (np.exp(by_all[points] - own) * -np.expm1(own)), 0
    return losses
