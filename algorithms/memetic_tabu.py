"""The default: weighted tabu runs from recombined local optima, and Pareto local search."""

import numpy as np

from mqap.algorithms.archive import Archive
from mqap.algorithms.evaluator import Evaluator
from mqap.algorithms.hypervolume import Hypervolume
from mqap.algorithms.kernels.effort import MILLISECOND
from mqap.algorithms.operators.bandit import Bandit
from mqap.algorithms.operators.elites import Elites
from mqap.algorithms.operators.variation import (
    random_layouts,
    repair,
    swap_mutation,
    uniform_crossover,
)
from mqap.algorithms.operators.weighted_search import ParetoSearch, TabuSearch
from mqap.algorithms.protocol import Budget, Context, Step
from mqap.algorithms.settings import Migration, Settings
from mqap.algorithms.solutions import Solutions
from mqap.instances.problem import Problem

_LENGTHS = np.array([0.5, 2, 8, 32, 128])
_TENURES = np.array([0.1, 0.3, 1.0])
_RANDOM, _CROSSED, _SHAKEN, _NUDGED = range(4)


class MemeticTabu:
    """Tabu search on weighted sums with Pareto local search. It tunes itself as it runs."""

    class Params(Settings):
        pass

    migration = Migration(every=8, migrants=100, select="own", fanout=1)

    def __init__(self, problem: Problem, params: Params, context: Context) -> None:
        self.problem, self.rng = problem, context.rng()
        self.evaluator = Evaluator(problem)
        self.archive = Archive(problem, context.archive_limit)
        self.tabu = TabuSearch(self.evaluator, self.archive)
        self.pareto = ParetoSearch(self.evaluator, self.archive)
        self.elites = Elites(problem, 2048)
        self.bandits = [Bandit(len(_LENGTHS)), Bandit(len(_TENURES)), Bandit(4)]
        self.arms = np.zeros((3, 0), np.int64)
        self.effort = self.pareto_effort = self.framed_at = 0
        self.news = Solutions.none(problem)
        self.units = np.ones(problem.objectives)
        self.volume = Hypervolume(self.units, self.units, 16)

    def step(self, budget: Budget) -> Step:
        if not (self.tabu.busy or self.pareto.busy):
            self._begin_generation(budget)
        if self.tabu.busy:
            evaluations = self.tabu.advance(self.volume, budget)
            if self.tabu.busy:
                return Step(evaluations, generations=0)
            self._learn()
        else:
            evaluations = self.pareto.advance(self.volume, budget)
            if self.pareto.busy:
                return Step(evaluations, generations=0)
            self.pareto_effort += self.pareto.outcome()[1]
            self.effort += self.pareto.outcome()[1]
        return Step(evaluations)

    def front(self) -> Solutions:
        return self.archive.front()

    def receive(self, migrants: Solutions) -> int:
        taken = self.archive.add(migrants)
        self.volume.add(migrants.costs[taken])
        self.elites.add(migrants)
        return int(taken.sum())

    def emigrants(self, count: int) -> Solutions:
        return self.news[:count]

    def _begin_generation(self, budget: Budget) -> None:
        rng, n = self.rng, self.problem.size
        effort = int(np.clip(self.effort // 20, 2 * MILLISECOND, 20 * MILLISECOND))
        if not self.effort:
            self.receive(self.evaluator.evaluate(random_layouts(self.problem, 16, rng)))
        if self.effort >= 1.5 * self.framed_at:
            self._reframe()
        if self.pareto_effort < 0.2 * self.effort and len(rows := self.pareto.unexplored()):
            self.pareto.begin(rng.permutation(rows), effort)
            return
        lengths = np.ceil(_LENGTHS * n).astype(np.int64)
        efforts = self.tabu.effort_of(lengths)
        by_length = self.bandits[0].draw(256, rng, efforts.astype(float))
        count = min(256, 1 + int(np.searchsorted(np.cumsum(efforts[by_length]), effort)))
        self.arms = np.array([by_length[:count], *(b.draw(count, rng) for b in self.bandits[1:])])
        by_length, by_tenure, start = self.arms
        weights = rng.dirichlet(np.full(self.problem.objectives, 0.7), count) / self.units
        ranks = (np.array([4, 20]) ** rng.random((count, 2))).astype(np.int64) - [1, 0]
        mothers, fathers = self.elites.members.layouts[self.elites.choose(weights, ranks).T]
        fathers = np.where((start == _CROSSED)[:, None], fathers, mothers)
        swaps = np.array([3 * n, 0, n / 3, n / 12])[start] * rng.uniform(0.5, 1.5, count)
        starts = swap_mutation(uniform_crossover(mothers, fathers, rng), np.ceil(swaps), rng)
        tenures = 4 + (_TENURES * n).astype(np.int64)
        starts = repair(self.problem, starts, rng)
        self.tabu.begin(starts, weights, lengths[by_length], tenures[by_tenure], rng)

    def _learn(self) -> None:
        runs, results = self.tabu.runs, self.tabu.results()
        spent = int(runs.efforts.sum())
        self.effort += spent
        for bandit, arms in zip(self.bandits, self.arms, strict=True):
            bandit.learn(arms, runs.gains, runs.efforts, max(0, 1 - 3 * spent / self.effort))
        self.elites.add(results)
        self.news = (results[runs.gains > 0] + self.news)[:1000]

    def _reframe(self) -> None:
        costs = self.archive.store.costs[self.archive.rows()]
        best, worst = costs.min(axis=0), costs.max(axis=0)
        typical = self.evaluator.evaluate(random_layouts(self.problem, 4, self.rng)).costs
        self.units = np.maximum(np.maximum(worst - best, 0.1 * (typical.max(axis=0) - best)), 1)
        self.volume = Hypervolume(best + 1.15 * self.units, self.units, 2048)
        self.volume.add(costs)
        self.framed_at = self.effort
