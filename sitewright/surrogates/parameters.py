"""The tuned numbers of training."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TrainingParameters:
    # Up to so many distinct rows make one system; with more, each prediction uses its nearest.
    most_global: int = 1_000
    # Those nearest rows: so many, and so many more for each input, up to the most.
    neighbours: int = 32
    neighbours_an_input: int = 16
    most_neighbours: int = 128
    # The same, where samples have no noise.
    exact_neighbours: int = 20
    # Each step of tuning solves local systems of this many cells in all.
    tuning_cells: int = 2_000_000
    # An RBF's first width, in spacings of the rows.
    rbf_width: float = 5.0
    # Powers of ten: where tuning starts for the lengths' factor and for the nugget, and how far each may go.
    stretch_starts: tuple[float, ...] = (0, -0.7, 0.7)
    nugget_starts: tuple[float, ...] = (-1.0, -4.0, -9.0)
    most_stretch: float = 2.5
    most_nugget: float = 2.0
    # Evaluations for each kernel and then for each tuned number, up to the most.
    evaluations: int = 12
    most_evaluations: int = 100
    # SMT sees this many samples, and starts its search at these powers of ten.
    smt_samples: int = 250
    theta_starts: tuple[float, ...] = (-1.0, -2.0, 0.0, 1.0)
    evaluations_a_theta: int = 25
    # With more inputs, KPLS ties their lengths to two numbers.
    most_lengths: int = 10


TRAINING = TrainingParameters()
