"""Learns during a run which of several choices gains most for its effort."""

import numpy as np
from numpy.random import Generator

from mqap.instances.arrays import Floats, Integers

_SHARPNESS = 3
_EVEN_SHARE = 0.15  # of the effort, so that no arm is forgotten
_CONVINCING_SUCCESSES = 3


class Bandit:
    """`worths` says, for each arm, how much a unit of its gain counts."""

    def __init__(self, worths: Floats) -> None:
        self._worths = worths
        self._gains, self._efforts = np.zeros(len(worths)), np.zeros(len(worths))
        self._successes = 0.0

    @property
    def doubt(self) -> float:
        """From 0, while gains come often, to 1 when none has come for long."""
        return _CONVINCING_SUCCESSES / (_CONVINCING_SUCCESSES + self._successes)

    @property
    def rate(self) -> float:
        """The recent gain for each unit of effort, over all arms."""
        return float(self._gains.sum() / max(self._efforts.sum(), 1))

    def shares(self) -> Floats:
        """Of the effort, for each arm."""
        rates = self._worths * self._gains / np.maximum(self._efforts, 1)
        even = np.full(len(rates), 1 / len(rates))
        if not rates.any():
            return even
        merits, trust = (rates / rates.max()) ** _SHARPNESS, 1 - max(_EVEN_SHARE, self.doubt)
        return np.asarray(trust * merits / merits.sum() + (1 - trust) * even)

    def learn(self, arms: Integers, gains: Floats, efforts: Integers, memory: float) -> None:
        """What was known before is weighed with `memory`, from 0 to 1."""
        count = len(self._gains)
        self._gains = memory * self._gains + np.bincount(arms, gains, count)
        self._efforts = memory * self._efforts + np.bincount(arms, efforts, count)
        self._successes = memory * self._successes + int(np.count_nonzero(gains))


def draw(odds: Floats, count: int, rng: Generator) -> Integers:
    """Indices, each as often as its odds say."""
    bounds = np.cumsum(odds)
    return np.asarray(np.searchsorted(bounds[:-1], rng.random(count) * bounds[-1], side="right"))
