"""The tuned numbers of the solver `auto`. Lengths are in mean ranges at the greatest power."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    margin: float = 3.0  # how far beyond the demand a site may stand, which a tight overlap limit can call for
    cell: float = 0.2  # the widest cell into which dense demand is merged
    points: int = 500  # merged points, and
    points_a_site: int = 60  # so many more for each site
    main_share: float = 0.25  # of the run, for the main plan, if a front follows
    coarse_share: float = 0.8  # of that, on merged demand
    target_share: float = 0.7  # of that, for reaching a target at the least cost

    rough: float = 1e-4  # the gain in dB at which a descent ends
    fine: float = 1e-8  # the same for a new best plan
    inside_caps: float = 1e-5  # by how much a descent aims to stay under each cap
    slice_operations: float = 5e7  # between two looks at the stop rule

    patience: float = 150  # iterations without progress before giving up, times size^1.5
    restart_after: float = 8  # the same, before starting afresh
    progress_db: float = 1e-5  # the least gain that counts as progress
    promising_db: float = 1e-3  # a plan this near the best gets the fine descent
    temperature_db: float = 0.02  # for accepting worse plans, over the size

    shift_chance: float = 0.45  # of a move being a shift of neighbours
    drop_chance: float = 0.03  # of it dropping a site; the other moves relocate sites
    short_chance: float = 0.2  # of the descent after a shift being kept short
    held_chance: float = 0.6  # of sites on candidates changing only their powers in a descent
    weakest_chance: float = 0.4  # of relocating a weak site, not a cluster
    loudest_chance: float = 0.25  # of new sites starting at the greatest power
    thrifty_chance: float = 0.7  # of choosing them by gain for cost, not by gain
    worthless: float = 1e-3  # a site that covers under this share of what is missed brings no target nearer

    alpha_share: float = 0.04  # of the rest of the run, for each alpha of a front
    parents: int = 100  # plans of a front that are bred from, and iterations between two choices of them
    steadiest_below: float = 0.05  # a front's move is drawn from 0 to 1: under this it starts from the steadiest plan
    steadier_below: float = 0.1  # under this it asks for a much lower deviation
    anywhere_below: float = 0.35  # under this it takes any caps
    nearby_below: float = 0.75  # under this a cap on the deviation near the parent's, and above it none
    descent_chance: float = 0.3  # of only descending under the new caps
    agreement: float = 0.02  # of the search's objective, on a tabulated gain, with the exact one


PARAMETERS = Parameters()
