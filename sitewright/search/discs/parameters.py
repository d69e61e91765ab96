"""The tuned numbers of the search for discs anywhere."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    few_points: int = 30  # up to which no rough plan is made first
    entries_a_second: float = 1e6  # of a pool's matrix, for each second allowed
    entries: tuple[float, float] = (3e5, 25e6)  # the fewest and most of them
    untimed_entries: float = 8e6  # the most with no time limit
    coarse_entries: float = 12e6  # the most in a pool over cells
    sweep_share: float = 0.5  # of the time, for the angular sweep
    widest_sweep: float = 0.3  # of the earth's radius
    cells_a_radius: tuple[int, ...] = (3, 4, 5, 7, 9, 12)  # the finest that fits is taken
    most_seeds: int = 50_000  # around which the gaps between cells are filled

    cover_share: float = 0.35  # of the time, for the covering search on cells
    bound_share: float = 0.55  # of the rest, for the bound
    target_shares: tuple[float, ...] = (0.2, 0.25, 0.33, 0.5, 1.0)  # of the rest, between tries to drop a site
    reported_gain: float = 1.002  # the factor by which a plan on cells must gain to be rescored
    strips_a_radius: int = 48  # in the bound
    halves_a_radius: int = 200  # half sides of its smallest squares, at least
    splits_a_round: int = 2_000  # squares, at least
    most_squares: int = 1_500_000
    heavy: float = 0.88  # of what the heaviest circle holds, from which squares are split and multipliers scaled down
    marked_a_radius: int = 16  # squares, a power of two, around which they are scaled
    marked_points: int = 300_000_000  # the most that are visited for that

    trials: int = 24  # places offered to a site in each annealing move
    longest_step: float = 0.3  # of the radius
    temperature: float = 0.01  # at first, of the weight that is at stake for one site
    cooling_share: float = 0.85  # of the annealing, after which it is cold


PARAMETERS = Parameters()
