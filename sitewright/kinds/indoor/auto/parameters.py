"""The tuned numbers of the solver `auto`. A step is a share of the spread of what its site covers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    clearance_m: float = 0.02  # of generated sites from walls, so that rounding cannot push one through
    matrix_share: float = 0.6  # of the time, to trace the candidates
    patience: int = 40  # the fewest rounds without a gain before giving up
    core_iterations: int = 3  # of the covering search in a round
    filling_iterations: int = 60  # to bring a plan that meets a target up to the count that its spacing assumed
    most_places: int = 500  # new ones in a round, besides some for each site
    most_pairs: int = 600_000  # entries of a round's matrix
    few_sites: int = 12  # up to which every second round starts afresh
    promising: float = 0.01  # of the missed weight, by which a plan may trail and still be refined further
    coarse_step: float = 0.1  # at which refining any plan ends
    fine_step: float = 0.01  # the same for a promising one
    tries: int = 12  # places in one move of a site
    neighbours: int = 6  # sites that move again after a change near them
    plateau_chance: float = 0.3  # that a move which gains nothing is taken
    surrogate_places: int = 600  # new ones in a round on a surrogate


PARAMETERS = Parameters()
