"""Double archive Pareto local search (Maler and Srivastav's Algorithm 3)."""

from mqap.algorithms.pls import Pls


class Dapls(Pls):
    """Double archive PLS: explores, first in first out, all that ever entered the archive."""

    strategy = "double archive"
