"""Maler and Srivastav's Algorithm 4 around queued Pareto local search, without line 12's filter."""

from mqap.algorithms.gspls import Gspls
from mqap.algorithms.pls import Queueing


class Gqpls(Gspls):
    """Genetic queued PLS: every mutant of the front joins the queue, dominated or not."""

    class Params(Gspls.Params, Queueing):
        pass

    strategy = "queued"
