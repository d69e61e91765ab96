"""The tuned numbers of the network search. Temperatures are shares of what one site of the best plan earns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    tries: int = 8  # sites weighed as the replacement for one
    far_rate: float = 0.15  # of those, drawn from anywhere and not from its neighbours
    hot: tuple[float, float] = (0.06, 0.16)  # at the start of an annealing
    cold: tuple[float, float] = (0.03, 0.055)  # at its end, after which it is quenched as a kick is
    grain: float = 1.3  # times a usual point's weight, the least that a site is taken to earn
    sweeps: tuple[int, int] = (16, 3_000)  # of the first annealing and of the longest; they double in between
    partial_credit: tuple[float, float] = (0.0, 0.7)  # while hot, for a mast at a point that needs more

    weighting_rate: float = 0.25  # of annealings for which a weighting local search stands in, without capacities
    steps_a_sweep: int = 20  # of that search
    rise: tuple[float, float] = (0.003, 0.02)  # of a missed point's weight, each step
    heaviest: tuple[float, float] = (0.3, 3.0)  # times its weight, the most that it gains
    weighed: int = 32  # sites for a missed point, and a quarter of those that might go
    tabu_steps: int = 3  # the most for which a site that went stays out
    needed_steps: int = 30  # and for which one that others hang on is not tried again

    kicks_a_sweep: float = 0.003  # after an annealing, for each of its sweeps
    kicking_rate: float = 0.25  # of annealings under backhaul that are short, and leave their time to kicks
    fewest_kicks: int = 4
    kick_sweeps: int = 6  # of annealing after a kick
    kick_heat: float = 0.03  # for that annealing, and for keeping a worse plan
    cooling: float = 6.0  # the factor by which that annealing cools
    ruin_rate: float = 0.4  # of kicks that take sites out; the others force a chain in
    most_ruined: int = 6  # sites
    noise: float = 0.5  # the deviation of the logarithm of a gain, in a kick

    agreements: int = 20  # annealings in a row that only match the best plan, after which the search ends
    unruled_share: float = 0.25  # of the time, for a plain cover, if backhaul is the only rule
    plentiful: float = 0.97  # of its sites that must have a chain for that to be worth the time
    search_shares: tuple[float, float] = (0.1, 0.88)  # of the time left: before a first bound, and before the last
    first_bound_share: float = 0.06  # of the time then left
    bound_rounds: int = 60  # of the first-order method
    exact_entries: int = 60_000  # the largest programme that HiGHS is given
    model_entries: int = 600_000  # the largest with flows or with a layer for each hop
    most_linked: int = 20_000  # sites that are weighed under backhaul
    scoring_s: float = 1.5e-7  # for each site and demand point, set aside for the build order and the failures

    places: tuple[int, int] = (200, 1_500)  # the fewest and most in the first lattice, if there are no candidates
    places_share: float = 0.35  # of the time, for the search on them
    places_iterations: int = 1_500  # the most in it
    steps_a_site: int = 12  # new places around each site, in a later round
    round_iterations: int = 25
    idle_rounds: int = 40  # with no gain, after which the search ends


PARAMETERS = Parameters()
