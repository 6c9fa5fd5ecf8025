"""Learns during a run which of several choices gains most for its effort."""

import numpy as np
from numpy.random import Generator

from mqap.instances.arrays import Floats, Integers

_FLOOR = 0.25  # the share of the effort that is spread evenly, so that no arm is forgotten


class Bandit:
    def __init__(self, arms: int) -> None:
        self._gains, self._efforts, self._pulls = np.zeros(arms), np.zeros(arms), np.zeros(arms)

    def shares(self) -> Floats:
        """Of the effort, for each arm."""
        rates = (self._gains / np.maximum(self._efforts, 1)) ** 2
        even = np.full(len(rates), 1 / len(rates))
        return _FLOOR * even + (1 - _FLOOR) * rates / rates.sum() if rates.any() else even

    def draw(self, count: int, rng: Generator, efforts: Floats | float = 1.0) -> Integers:
        """`efforts` is what one pull of each arm takes."""
        bounds = np.cumsum(self.shares() / efforts)
        return np.searchsorted(bounds[:-1], rng.random(count) * bounds[-1])

    def learn(self, arms: Integers, gains: Floats, efforts: Integers, memory: float) -> None:
        """What was known before is weighed with `memory`, from 0 to 1."""
        count = len(self._gains)
        self._gains = memory * self._gains + np.bincount(arms, gains, count)
        self._efforts = memory * self._efforts + np.bincount(arms, efforts, count)
