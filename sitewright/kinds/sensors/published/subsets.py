"""Four ways to breed the discrete part of a population. A subset is a sorted row of candidates."""

import math
from dataclasses import dataclass

import numpy as np

from sitewright.arrays import Floats, Ints

_LEARNING_RATE, _MUTATION_CHANCE, _MUTATION = 0.3, 0.1, 0.05
_SHIFT_CHANCE = 0.1


@dataclass
class RandomSubsets:
    candidates: int
    rng: np.random.Generator

    def draw(self, population: int, size: int) -> Ints:
        return _largest(self.rng.random((population, self.candidates)), size)

    def offspring(self, subsets: Ints, cost: Floats) -> Ints:
        return self.draw(*subsets.shape)


class SparsePbil(RandomSubsets):
    """Algorithm 1. The best sqrt(population) subsets, the very best last, each pull every candidate's chance P:

    P <- (1 - 0.3) P + 0.3 [chosen] (Eq. 7); and one time in ten, P <- (1 - 0.05) P + 0.05 [0 or 1] (Eq. 8).
    """

    def __init__(self, candidates: int, rng: np.random.Generator) -> None:
        super().__init__(candidates, rng)
        self.chance = np.full(candidates, 0.5)

    def offspring(self, subsets: Ints, cost: Floats) -> Ints:
        for subset in subsets[np.argsort(cost)[: math.isqrt(len(cost))][::-1]]:
            self.chance *= 1 - _LEARNING_RATE
            self.chance[subset] += _LEARNING_RATE
            mutated = self.chance * (1 - _MUTATION) + self.rng.integers(2, size=self.candidates) * _MUTATION
            self.chance = np.where(self.rng.random(self.candidates) < _MUTATION_CHANCE, mutated, self.chance)
        return _largest(self._priorities((len(subsets), self.candidates)), subsets.shape[1])

    def _priorities(self, shape: tuple[int, int]) -> Floats:
        """Of too many bits drawn, a random few stay; too few are made up from the largest indexes."""
        drawn = self.rng.random(shape) < self.chance
        return np.where(drawn, 1 + self.rng.random(shape), np.arange(self.candidates) / self.candidates)


class RouletteEda(SparsePbil):
    """The same learning, but each subset is spun on a wheel with a slice for each chance."""

    def _priorities(self, shape: tuple[int, int]) -> Floats:
        # The winners of this race are distributed as spins that skip whatever has come up already.
        return self.chance / self.rng.exponential(size=shape)


class Swaps(RandomSubsets):
    """Each offspring is the best subset with one candidate traded, and one time in ten all shifted one to the right."""

    def offspring(self, subsets: Ints, cost: Floats) -> Ints:
        (population, size), best = subsets.shape, subsets[cost.argmin()]
        priorities = self.rng.random((population, self.candidates))
        priorities[:, best] = 2
        priorities[np.arange(population), self.rng.choice(best, population)] = -1
        shifts = self.rng.random((population, 1)) < _SHIFT_CHANCE
        return np.sort((_largest(priorities, size) + shifts) % self.candidates, axis=1)


BREEDERS = {"spbil": SparsePbil, "swap": Swaps, "eda": RouletteEda, "random": RandomSubsets}


def _largest(priorities: Floats, size: int) -> Ints:
    return np.sort(np.argpartition(priorities, -size, axis=1)[:, -size:], axis=1)
