"""The tuned numbers of the solver `auto`. Distances are in radii."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    counting_share: float = 0.6  # of the time, to find the fewest relays for a target
    least_clip: float = 1.25  # the shortest distance at which the matrix is clipped
    clip_growth: float = 1.5  # the next clip, over the furthest sensor's distance
    most_pairs: int = 5_000_000  # entries of the matrix

    construction_share: float = 0.2  # of the time, at most, for the first plan
    sample: int = 1000  # the fewest sensors that it is made on
    sensors_a_relay: int = 20  # in that sample
    places_a_relay: int = 12  # that it chooses among
    pairs_a_sensor: int = 100  # in its matrix
    fewest_pairs: int = 200_000  # in its matrix

    moving: int = 10  # relays in a window
    fixed: int = 30  # relays around it that may take over its sensors
    spare: int = 2  # relays that it may add
    most_sensors: int = 20_000  # in a window
    visits_a_relay: int = 100  # the most in one annealing
    most_work: float = 3e6  # visits times sensors in one annealing
    patience: int = 60  # the fewest passes without a gain before giving up
    first_temperature: float = 0.02  # in the first pass, of what is at stake for one relay
    temperature_decades: tuple[float, float] = (-1.0, 0.0)  # the range of its logarithm in later ones
    kick_chance: float = 0.5  # that a window starts with one relay thrown elsewhere
    tries: int = 6  # moves in a visit
    cooling: float = 1e-3  # the last temperature over the first


PARAMETERS = Parameters()
