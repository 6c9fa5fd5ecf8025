"""The hybrid of MOGWW and mPLS (Gutiérrez and Brizuela's Algorithm 4)."""

from mqap.algorithms.mogww import Mogww


class Hymogww(Mogww):
    """Go with the winners, which mPLS sets going again whenever one front is left."""

    def begin_generation(self) -> None:
        if (losers := self.losers()).any():  # step 2
            self.begin_walks(losers, self.params.walk)  # steps 3 to 5
        elif not self.searched:  # step 6
            self.begin_search()
