"""Pareto local search on a population of fixed size (Gutiérrez and Brizuela's Algorithm 3)."""

from mqap.algorithms.operators.winners import FixedPopulation


class Mpls(FixedPopulation):
    """PLS of fixed size: a neighbour enters only in place of a member that it dominates."""

    def begin_generation(self) -> None:
        if not self.searched:
            self.begin_search()
