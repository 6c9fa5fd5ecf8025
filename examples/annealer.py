from dataclasses import dataclass

import numpy as np

from mqap.algorithms import Archive, Evaluator, Step, random_layouts, repair, swap_mutation


class Annealer:
    """Chains of simulated annealing, each on its own weighted sum."""

    @dataclass
    class Params:
        chains: int = 200
        cooling: float = 0.998

    def __init__(self, problem, params, context):
        self.problem, self.params, self.rng = problem, params, context.rng()
        self.evaluator, self.archive = Evaluator(problem), Archive(problem, context.archive_limit)
        self.chains = self.evaluator.evaluate(random_layouts(problem, params.chains, self.rng))
        weights = self.rng.dirichlet(np.ones(problem.objectives), params.chains)
        self.weights, self.heat = weights / (1 + self.chains.costs.std(axis=0)), 0.2

    def step(self, budget):
        moved = repair(self.problem, swap_mutation(self.chains.layouts, 1, self.rng), self.rng)
        trials = self.evaluator.evaluate(moved)
        self.archive.add(trials)
        rise = ((trials.costs - self.chains.costs) * self.weights).sum(axis=1)
        taken = rise < self.heat * self.rng.exponential(size=len(rise))
        self.chains = (self.chains + trials)[np.arange(len(rise)) + taken * len(rise)]
        self.heat *= self.params.cooling
        return Step(evaluations=self.evaluator.new_evaluations())

    def front(self):
        return self.archive.front()

    def receive(self, migrants):
        self.archive.add(migrants)
