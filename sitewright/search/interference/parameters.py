"""The tuned numbers of the interference search. Temperatures are shares of the weight that one sector serves."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    start_share: float = 0.3  # of the time, for a plan by level alone
    tracing_share: float = 0.4  # of the rest, for the paths
    most_entries: int = 8_000_000  # of sectors at points; beyond it, the weakest count as they are at the start
    entries_a_point: int = 60  # within that, as many as this or the next allow, so that a move costs the same
    entries_a_sector: int = 4_000  # in a network of any size
    tidied_entries: int = 8_000_000  # looked at once the time is up, to undo changes that gain nothing
    block_pairs: int = 1_000_000  # paths traced at a time
    most_spare: int = 300  # sites beside the start's that may take their place

    sweeps: tuple[int, int] = (12, 37_500)  # of the first annealing and of the longest; each is five times the last
    hot: tuple[float, float] = (0.025, 0.09)  # at the start of the shortest annealing and of the longest
    cold: float = 0.0035  # at the end of any
    softness_db: float = 3.5  # the width, while hot, of the ramp that stands for the step at a threshold
    soft_share: float = 0.96  # of an annealing that has ramps
    notable: float = 0.01  # of a point's interference, for each dB of that width, below which a change is passed over
    parts: int = 8  # into which a sector's points are dealt, so that a poor move is given up early
    fewest_a_part: int = 100
    deviations: float = 1.5  # of a gain as the parts so far show it, by which it must fall short for that
    agreements: int = 8  # annealings in a row with no gain, after which the search ends
    entries_a_slice: int = 2_000_000

    steps: tuple[float, float, float] = (12.0, 2.0, 2.5)  # the usual change of an azimuth, a tilt and a power
    stride: float = 4.0  # times those, at the start of an annealing
    range_samples: int = 9  # settings across a range, among which the loudest is looked for
    dwell: int = 4  # moves in a row for one sector, whose paths are then in the processor's cache
    jump_rate: float = 0.15  # of changes that go anywhere in the range, or to an end of it
    exchange_tries: int = 12  # settings for a sector that takes over one of the changes allowed
    exchange_rate: float = 0.3  # of moves, once all changes are used
    site_moves: float = 0.5  # for each sweep of an annealing, if sites may change
    site_heat: float = 0.06  # at the first of those
    settling_sweeps: int = 8  # over a new site and its neighbours
    lower_db: float = 30.0  # the most by which a new sector's power is turned down


PARAMETERS = Parameters()
