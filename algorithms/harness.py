"""Gives every algorithm the same abilities, whichever optional ones it has itself."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from mqap.algorithms.archive import Archive
from mqap.algorithms.evaluator import Evaluator
from mqap.algorithms.hypervolume import Hypervolume
from mqap.algorithms.kernels.compiling import compile_once
from mqap.algorithms.operators.selection import best_first, farthest_apart, tournament
from mqap.algorithms.operators.variation import random_layouts
from mqap.algorithms.protocol import (
    Algorithm,
    Budget,
    ChoosesEmigrants,
    Context,
    KeepsArchive,
    Step,
)
from mqap.algorithms.registry import is_built_in
from mqap.algorithms.settings import Migration
from mqap.algorithms.solutions import Solutions
from mqap.instances.generators import generate_uniform
from mqap.instances.problem import Problem
from mqap.instances.reduction import Reduction

_MIGRATED = 1
_WARM_UP_STEPS = 4


class Harness:
    """An algorithm without an archive gets one, so that nothing it has found is lost again."""

    def __init__(
        self, algorithm: type[Algorithm], problem: Problem, params: Any, context: Context
    ) -> None:
        self.algorithm = algorithm(problem, params, context)
        self._problem = problem
        own = self.algorithm.archive if isinstance(self.algorithm, KeepsArchive) else None
        self._feeds_archive = not isinstance(own, Archive)
        self.archive = own if isinstance(own, Archive) else Archive(problem, context.archive_limit)
        self._rng = context.rng().spawn(1)[0]
        self._reported = self._emigrated = 0

    def step(self, budget: Budget) -> Step:
        step = self.algorithm.step(budget)
        if step.generations or step.idle:
            self.catch_up()
        return step

    def catch_up(self) -> None:
        """Also needed when the run ends inside a generation."""
        if self._feeds_archive:
            self.archive.add(self.algorithm.front())

    def gains(self) -> Solutions:
        """What the island has found since it was last asked."""
        gains, self._reported = self.archive.gains(self._reported), self.archive.arrivals
        return gains

    def receive(self, migrants: Solutions, migration: Migration) -> int:
        """Gives how many the algorithm kept."""
        if migration.accept == "nondominated":
            migrants = migrants[self.archive.wants(migrants)]
        if migration.accept == "none" or not len(migrants):
            return 0
        with self.archive.crediting(_MIGRATED):
            kept = self.algorithm.receive(migrants.copy())
            if self._feeds_archive:
                self.archive.add(migrants)
        return len(migrants) if kept is None else int(kept)

    def emigrants(self, migration: Migration) -> Solutions:
        count, select = migration.migrants or 0, migration.select
        if not count:
            return Solutions.none(self._problem)
        if select == "own" and isinstance(self.algorithm, ChoosesEmigrants):
            return self.algorithm.emigrants(count)[:count].copy()
        if select == "newest":
            newest, self._emigrated = self.archive.gains(self._emigrated), self.archive.arrivals
            return newest[-count:]
        front = self.algorithm.front().copy()
        if len(front) <= count:
            return front
        if select == "random":
            return front[self._rng.choice(len(front), count, replace=False)]
        if select == "spread":
            return front[farthest_apart(front.costs, count, self._rng)]
        return front[best_first(front.costs)[tournament(len(front), count, self._rng)]]


def warm_up(algorithms: list[tuple[type[Algorithm], Any]], announce: Callable[[], None]) -> None:
    """Load or compile the kernels that a run will need, so that its clock does not pay for them."""

    def exercise() -> None:
        problem = Reduction(generate_uniform(6)).problem
        problem = replace(problem, allowed=~np.eye(problem.size, dtype=np.bool_))
        some = Evaluator(problem).evaluate(random_layouts(problem, 4, np.random.default_rng(0)))
        archive = Archive(problem, 100)
        archive.add(some[archive.wants(some)][best_first(some.costs)])
        Hypervolume(np.ones(2), np.ones(2), 16).add(some.costs)
        for algorithm, params in algorithms:
            if is_built_in(algorithm):
                small = algorithm(problem, params, Context(seed=0, archive_limit=100))
                for _ in range(_WARM_UP_STEPS):
                    small.step(Budget())
                small.receive(some)

    compile_once(exercise, announce)
