"""The hybrid of MOGWW and mPLS (Gutiérrez and Brizuela's Algorithm 4)."""

from mqap.algorithms.mogww import Mogww


class Hymogww(Mogww):
    """Go with the winners, which mPLS sets going again whenever one front is left."""

    def begin_generation(self) -> None:
        super().begin_generation()  # steps 2 to 5
        if not (self.walks.busy or self.searched):  # step 6
            self.begin_search()
