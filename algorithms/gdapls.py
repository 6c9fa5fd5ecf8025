"""Genetic double archive Pareto local search (Maler and Srivastav's Algorithm 4)."""

from mqap.algorithms.gspls import Gspls


class Gdapls(Gspls):
    """Genetic DAPLS: double archive PLS, started anew from mutants of the whole front."""

    strategy = "double archive"
