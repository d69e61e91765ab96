"""The tuned numbers of studies."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    # The design is the centre and then Sobol's points: this many trials, and one more for each input, up to the most.
    first_trials: int = 2
    most_first_trials: int = 30
    # A length's prior median is this times the root of the number of inputs: for an exact metric, and for a noisy
    # one, whose finer shape would else pass for noise.
    lengths: tuple[float, float] = (0.4, 0.25)
    length_spread: float = 1.0
    # The noise's share of the variance: its prior median and the deviation of its logarithm.
    exact_noise: tuple[float, float] = (1e-8, 3.0)
    noisy_noise: tuple[float, float] = (0.02, 2.0)
    # The trials that a model's lengths are fitted to, and that it predicts from.
    fitted_trials: int = 300
    modelled_trials: int = 1_200
    fit_steps: int = 60
    # Points tried at random, the best of them that are climbed from, and the steps of the climb.
    samples: int = 1_024
    climbs: int = 6
    climb_steps: int = 40
    # Values of the uncertain inputs that a mean is taken over: in a proposal, for each input up to four, and in the
    # front.
    proposal_nodes: int = 8
    front_nodes: int = 64
    # With one exact objective, every so many trials refine the best place, with the model's doubt scaled down.
    polishing_turn: int = 3
    polishing_doubt: float = 0.05
    # Within this, in the unit cube, two failures mark a place to avoid, and a pending trial is at the best place.
    same_place: float = 0.1
    # The power of the chance that a trial runs. Where none can, the objective's model goes on promising gains.
    caution: float = 10.0
    most_boxes: int = 600
    # A model's doubt leaves out that in its own lengths, and a plan is chosen for looking good. These widen the
    # intervals of a mean and of a deviation to make up for both.
    widening: tuple[float, float] = (1.1, 1.3)
    bootstrap_samples: int = 1_000


PARAMETERS = Parameters()
