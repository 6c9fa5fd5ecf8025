"""Good local optima, dominated or not, from which parents are drawn."""

import numpy as np

from mqap.algorithms.kernels.choosing import choose_leaders, new_pool
from mqap.algorithms.solutions import Solutions
from mqap.instances.arrays import Floats, Integers
from mqap.instances.problem import Problem


class Elites:
    """When it is full, a newcomer replaces the member that has gone longest without leading."""

    def __init__(self, problem: Problem, capacity: int) -> None:
        self._pool = new_pool(problem.size, problem.objectives, capacity)
        self._size, self._movers = problem.size, problem.size - problem.dummies
        self._costs = np.zeros((capacity, problem.objectives), np.int64)
        self._origin = np.zeros(problem.objectives, np.int64)  # keeps float32 sharp
        self._clock = 0

    def add(self, solutions: Solutions) -> None:
        pool, capacity = self._pool, len(self._costs)
        costs, layouts = solutions.costs[: capacity // 2], solutions.layouts[: capacity // 2].copy()
        if not len(costs):
            return
        if not self._clock:
            self._origin = costs.min(axis=0)
        self._clock += 1
        staleness = pool.used * capacity + np.arange(capacity)  # no ties, so no two sorts differ
        slots = np.sort(np.argpartition(staleness, len(costs))[: len(costs)])
        layouts[:, self._movers :].sort()  # or dummies would make copies look different
        pool.layouts[slots, : self._size], self._costs[slots] = layouts, costs
        pool.costs[:, slots] = (costs - self._origin).T
        pool.used[slots] = self._clock

    def choose(self, weights: Floats, ranks: Integers, radius: int) -> Integers:
        """For each row of weights, the rows of the niches' leaders with the given ranks."""
        chosen = np.empty(ranks.shape, np.int64)
        scaled = (weights / weights.max(axis=1, keepdims=True)).astype(np.float32)
        choose_leaders(self._pool, scaled, ranks, radius, self._clock + 1, chosen)
        return chosen

    def members(self, rows: Integers) -> Solutions:
        return Solutions(self._costs[rows], self._pool.layouts[rows, : self._size])
