"""Good local optima, dominated or not, from which parents are drawn."""

import numpy as np

from mqap.algorithms.kernels.choosing import choose_by_rank
from mqap.algorithms.kernels.lanes import aligned
from mqap.algorithms.solutions import Solutions
from mqap.instances.arrays import Floats, Integers
from mqap.instances.problem import Problem

_VACANT = 1e30


class Elites:
    """When it is full, a newcomer replaces the member that has gone unchosen for longest."""

    def __init__(self, problem: Problem, capacity: int) -> None:
        self.members = Solutions(
            np.zeros((capacity, problem.objectives), np.int64),
            np.zeros((capacity, problem.size), np.uint16),
        )
        self._columns = aligned((problem.objectives, capacity), np.float32)
        self._columns[:] = _VACANT
        self._origin = np.zeros(problem.objectives, np.int64)  # keeps float32 sharp
        self._keys = np.zeros(capacity, np.int64)
        self._mixers = np.random.default_rng(0).integers(2**62, size=problem.objectives) | 1
        self._used = np.zeros(capacity, np.int64)
        self._clock = 0

    def add(self, solutions: Solutions) -> None:
        keys, first = np.unique(solutions.costs @ self._mixers + 1, return_index=True)
        new = np.flatnonzero(~np.isin(keys, self._keys))[: len(self._keys) // 2]
        if not len(new):
            return
        if not self._clock:
            self._origin = solutions.costs.min(axis=0)
        self._clock += 1
        slots = np.argsort(self._used, kind="stable")[: len(new)]
        newcomers = solutions[first[new]]
        self.members.costs[slots], self.members.layouts[slots] = newcomers.costs, newcomers.layouts
        self._columns[:, slots] = (newcomers.costs - self._origin).T
        self._keys[slots], self._used[slots] = keys[new], self._clock

    def choose(self, weights: Floats, ranks: Integers) -> Integers:
        """For each row of weights, the members with the given ranks. Rank 0 is the best."""
        chosen = np.empty(ranks.shape, np.int64)
        scores = aligned(self._keys.shape, np.float32)
        ranks = np.minimum(ranks, np.count_nonzero(self._used) - 1)
        choose_by_rank(self._columns, weights.astype(np.float32), ranks, chosen, scores)
        chosen[self._used[chosen] == 0] = self._used.argmax()
        self._used[chosen] = self._clock + 1
        return chosen
