"""The tuned numbers of the solver `auto`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    tracing_share: float = 0.8  # of the time, for the link matrix
    least_tracing_share: float = 0.55  # of that, however long exact scoring seems to need
    options_share: float = 0.4  # of the rest, for the first options
    generation_share: float = 0.75  # of the rest, for column generation, if a bound will follow
    sampled_share: float = 0.9  # the same, if none will
    plan_share: float = 0.3  # of the rest, for the plan, if the bound needs a search of its own
    agreement: tuple[float, float] = (1e-6, 0.02)  # of the search's value with the exact one: plain, and by chance
    scoring_cost: tuple[float, float] = (2.5, 4.0)  # likewise, of a chosen site's paths, in those of a usual candidate
    scoring_grace_s: float = 0.1  # by which exact scoring may pass the limit

    first_pairs: int = 16_000  # paths in the first sample of the demand
    first_points: int = 100  # the fewest points in it
    growth: int = 4  # from one sample to the next
    early_pairs: int = 8_000_000  # paths in a sample, from which on it gets an early plan, as the first does
    most_links: int = 24_000_000  # entries of the link matrix
    tail: float = 4.0  # deviations below the threshold at which a path is left out
    aimed_tail: float = 3.0  # the same for aimed options, on which no bound rests

    places: tuple[int, int] = (400, 20_000)  # the fewest and most that are generated
    places_a_site: int = 20  # between those
    linked_places: int = 1_500  # the most that backhaul asks for
    furthest_m: float = 50_000.0  # the longest range that places are spaced for
    turn_deg: float = 30  # between the first aims of a mast
    most_entries: int = 16_000_000  # of the first options

    iterations_a_round: int = 3  # of the covering search
    ruled_iterations: int = 20  # of the network search in its place
    all_options_every: int = 5  # rounds; the others weigh only the plan and the new options
    patience: int = 20  # the fewest rounds without a gain before giving up
    spare_options: int = 200  # unchosen ones that are kept
    moves: tuple[int, int] = (24, 2_000)  # the fewest and most new places a round
    moves_a_site: int = 4  # between those
    climb_tries: int = 6  # steps on terrain, of which the highest is taken
    sites_a_round: int = 30  # that are aimed again
    rivals: int = 2  # masts that are aimed to replace each
    shortlist: int = 30  # best options from which the rivals are drawn
    aiming_points: int = 4_000  # the most that an aim is judged on
    most_tilt_deg: float = 30  # up or down


PARAMETERS = Parameters()
