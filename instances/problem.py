"""The one problem that algorithms see."""

from dataclasses import dataclass

from mqap.instances.arrays import Flags, Integers


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """A square problem in whole numbers, with every objective minimised.

    The cost of a layout on objective k is `constant[k]`, plus the sum over all a, b of
    `flows[k, a, b] * distances[k, layout[a], layout[b]]`, plus the sum over all a of
    `linear[k, a, layout[a]]`. It is below 2^53 in size.

    Attributes:
        flows: (objectives, size, size), with zero diagonals.
        distances: (objectives, size, size), with zero diagonals.
        linear: (objectives, size, size), facility by location.
        constant: (objectives,).
        allowed: (size, size), facility by location. At least one layout keeps it.
        dummies: The last so many facilities stand for empty locations: they cost nothing and
            may stand anywhere.
    """

    flows: Integers
    distances: Integers
    linear: Integers
    constant: Integers
    allowed: Flags
    dummies: int

    @property
    def size(self) -> int:
        return len(self.allowed)

    @property
    def objectives(self) -> int:
        return len(self.constant)

    @property
    def swaps(self) -> int:
        """How many neighbours a layout has. Swapping two dummies changes nothing."""
        return (self.size * (self.size - 1) - self.dummies * (self.dummies - 1)) // 2
