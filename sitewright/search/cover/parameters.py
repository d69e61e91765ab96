"""The tuned numbers of the covering search."""

from dataclasses import dataclass

Range = tuple[float, float]


@dataclass(frozen=True)
class Parameters:
    # Epochs
    population: tuple[int, int] = (4, 32)  # in the second epoch, and at most; it doubles in between
    time_to_grow: float = 1.5  # the time that must be left for it to double, in lengths of the last epoch
    elders: int = 5  # best plans of earlier epochs that each epoch ends among
    founding_sweeps: tuple[int, int] = (40, 300)  # of annealing for a founder: in the first epoch, and later
    founding_segments: int = 80  # the most of weighting local search for a founder
    time_alone: float = 0.8  # of the time left, the most in which members are held apart
    rounds_apart: tuple[int, int] = (15, 4)  # for which they are: founded by annealing, and by weighting
    full_population: int = 8  # from which all those rounds are spent, and the best plan is reworked
    first_distance: float = 0.5  # between members, as a share of their sites
    idle_rounds: tuple[float, float, float] = (0.5, 0.2, 1)  # that end breeding: alone; among elders, first and later
    children: tuple[int, int] = (15, 30)  # the most for each member: among elders, and after reworking
    rework_segments: int = 250  # of weighting local search around the sites that founders agree on
    most_fixed: float = 0.4  # of the best plan's sites, in that search
    most_shared: int = 5_000_000  # entries of a matrix that is made ready for several threads

    # Children. Temperatures are shares of what one more site would earn.
    graft_share: Range = (0.1, 0.6)  # of both parents' sites
    largest_graft: int = 40  # sites
    mutation_rate: float = 0.1  # of grafted children
    drop_below: float = 0.35  # a mutation's draw under which it drops a site
    force_below: float = 0.55  # under which it adds one that may clash with others
    add_below: float = 0.7  # under which it adds one; above, it only reheats
    newcomers: int = 20  # the most that the added site is the best of
    repair_pool: int = 200  # sites sampled to fill a child up
    left_out: int = 12  # a founder is melted without up to one site in so many
    sweeps: int = 40  # of annealing for a child
    melting_sweeps: int = 50  # before weighting local search
    melted: float = 0.5
    grafted: Range = (0.02, 0.2)
    mutated: Range = (0.05, 0.5)
    quenched: Range = (0.02, 0.08)
    cold: float = 0.01
    soft_budget_rate: float = 0.5  # of annealing runs with uneven costs that charge for cost in place of limiting it
    cost_charge: Range = (0.3, 1.5)  # times the usual worth of a unit of cost

    # Weighting local search. Heats and weights are shares of what one more site would earn.
    rounds_a_segment: int = 20
    sweeps_a_round: int = 2
    heat: Range = (0.02, 0.045)
    first_weight: float = 0.2  # the most that a point starts with
    rise: float = 0.02  # for each round in which an average point is missed
    rise_exponent: Range = (0.2, 0.7)  # of a point's true weight, in its rise
    decay: float = 0.001  # of all weights, each round
    heaviest: Range = (1.1, 2.5)  # times a point's true weight

    # Set-cover search
    nearly_covered: int = 50  # it runs if less is missed than one part in so many of what a site earns
    set_cover_rounds: tuple[int, int] = (8, 60)  # after the first epoch; later, for each member
    set_cover_decay: float = 5e-6  # of raised weights, each step

    # The Lagrangian bound, and the core of sites that it picks
    bound_share: float = 0.3  # of the time left, the most after each epoch
    bound_steps: tuple[int, int] = (100, 400)  # more after each epoch, and at most
    first_bound_steps: int = 600  # if there are more sites than a core holds
    core_a_site: int = 100  # sites in the core for each in the plan
    least_core: int = 4000
    epochs_a_core: int = 3  # after which the core grows by its first size
    weak_bound: float = 0.8  # of the way from the best plan to all that is reachable; a bound beyond picks no core
    worth_copying: float = 0.95  # of the sites; if more are undominated, all are kept

    # HiGHS. Sizes are entries of the matrix.
    easy: int = 10_000  # solved at once
    hard: int = 300_000  # the most that a proof is tried on; a quarter of it for recombining
    recombined: int = 3  # sites that it chooses from, for each in the plan
    recombining_share: tuple[float, float] = (0.3, 0.5)  # of the last epoch's time, and at most of the time left
    proof_share: tuple[float, float] = (0.1, 0.9)  # of the time left, for an easy and for a hard case
    near_bound: float = 0.12  # the gap, in what one site earns, within which plain branch and bound is tried
    pivots: int = 30_000  # the most in that, for each best plan
    settled: int = 2  # epochs in a row with no gain, after which a hard proof is tried
    most_survivors: float = 0.7  # of the sites, for that proof


PARAMETERS = Parameters()
