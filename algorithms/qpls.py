"""Queued Pareto local search (Inja and others), as Maler and Srivastav's Algorithm 2 gives it."""

from mqap.algorithms.pls import Pls, Queueing


class Qpls(Pls):
    """Queued PLS: improves a layout as far as it goes, then queues a few of its neighbours."""

    class Params(Pls.Params, Queueing):
        pass

    strategy = "queued"
