"""New layouts: random ones, crossover, mutation and repair. A batch has a layout in each row."""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mqap.algorithms.kernels import permutations
from mqap.algorithms.kernels.randomness import stream_from
from mqap.instances.arrays import Integers, Layouts
from mqap.instances.problem import Problem

Crossover: TypeAlias = Callable[[Layouts, Layouts, Generator], Layouts]
CrossoverName: TypeAlias = Literal["cycle", "order", "partially-mapped", "uniform"]


def random_layouts(problem: Problem, count: int, rng: Generator) -> Layouts:
    """Layouts that keep the problem's rules."""
    identities = np.tile(np.arange(problem.size, dtype=np.uint16), (count, 1))
    return repair(problem, rng.permuted(identities, axis=1), rng)


def repair(problem: Problem, layouts: Layouts, rng: Generator) -> Layouts:
    """Moves facilities out of forbidden places, and changes little else."""
    if problem.allowed.all():
        return layouts
    repaired = _copy(layouts, problem.size)
    allowed = np.require(problem.allowed, requirements=["C", "W"])
    permutations.repair_all(repaired, allowed, stream_from(rng), _scratch(repaired))
    return repaired


def cycle_crossover(mothers: Layouts, fathers: Layouts, rng: Generator | None = None) -> Layouts:
    """A child of each pair. With the parents exchanged, it gives the child's sibling."""
    mothers, fathers, children = _family(mothers, fathers)
    permutations.cross_cycles(mothers, fathers, children, _scratch(children))
    return children


def order_crossover(mothers: Layouts, fathers: Layouts, rng: Generator) -> Layouts:
    mothers, fathers, children = _family(mothers, fathers)
    cuts = random_cuts(children, rng)
    permutations.cross_in_order(mothers, fathers, cuts, children, _scratch(children))
    return children


def partially_mapped_crossover(mothers: Layouts, fathers: Layouts, rng: Generator) -> Layouts:
    mothers, fathers, children = _family(mothers, fathers)
    cuts = random_cuts(children, rng)
    permutations.cross_partially_mapped(mothers, fathers, cuts, children, _scratch(children))
    return children


def uniform_crossover(mothers: Layouts, fathers: Layouts, rng: Generator) -> Layouts:
    """Keeps what the parents share."""
    mothers, fathers, children = _family(mothers, fathers)
    permutations.cross_uniformly(mothers, fathers, stream_from(rng), children, _scratch(children))
    return children


CROSSOVERS: dict[CrossoverName, Crossover] = {
    "cycle": cycle_crossover,
    "order": order_crossover,
    "partially-mapped": partially_mapped_crossover,
    "uniform": uniform_crossover,
}


def recombine(parents: Layouts, crossover: Crossover, rate: float, rng: Generator) -> Layouts:
    """Neighbouring rows pair up. A pair is crossed both ways at the given rate, or copied."""
    pairs = 2 * np.flatnonzero(rng.random(len(parents) // 2) < rate)
    rows = np.concatenate([pairs, pairs + 1])
    children = parents.copy()
    children[rows] = crossover(parents[rows], parents[rows ^ 1], rng)
    return children


def swap_mutation(layouts: Layouts, swaps: ArrayLike, rng: Generator) -> Layouts:
    """Makes so many random swaps in each layout. `rng.random(count) < rate` gives one or none."""
    mutants, counts = _copy(layouts), np.empty(len(layouts), np.int64)
    counts[:] = swaps
    permutations.swap_at_random(mutants, counts, stream_from(rng))
    return mutants


def random_cuts(layouts: Layouts, rng: Generator) -> Integers:
    """For each layout, the start and the end of a stretch of one position or more."""
    cuts = np.sort(rng.integers(layouts.shape[1], size=(len(layouts), 2)), axis=1)
    cuts[:, 1] += 1
    return cuts


def _copy(layouts: Layouts, size: int | None = None) -> Layouts:
    """Kernels trust that they are given permutations."""
    rows = np.array(layouts, np.uint16, order="C")
    if rows.ndim != 2 or size not in (None, rows.shape[1]) or not are_permutations(rows):
        raise ValueError("each row must be a layout: every location from 0 on, once")
    return rows


def are_permutations(layouts: Layouts) -> bool:
    return permutations.are_permutations(layouts, np.zeros(layouts.shape[1], np.int64))


def _family(mothers: Layouts, fathers: Layouts) -> tuple[Layouts, Layouts, Layouts]:
    if np.shape(mothers) != np.shape(fathers):
        raise ValueError("mothers and fathers must have the same shape")
    return _copy(mothers), _copy(fathers), np.empty(np.shape(mothers), np.uint16)


def _scratch(layouts: Layouts) -> Integers:
    return np.empty((4, layouts.shape[1]), np.int64)
