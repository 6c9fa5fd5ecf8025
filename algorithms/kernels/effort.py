"""What work costs, in rough nanoseconds, counted without a clock so that runs repeat exactly.

Only the ratios matter: they decide how a search divides its time.
"""

from mqap.algorithms.kernels.archive import Store
from mqap.algorithms.kernels.compiling import formula

MILLISECOND = 1_000_000


@formula
def iteration_effort(size: int, terms: int) -> int:
    return 140 + terms * (9 * size + size * size // 7)


@formula
def start_effort(size: int, terms: int) -> int:
    return 5000 + terms * size * size * (size + 150) // 35


@formula
def carry_effort(size: int, parts: int) -> int:
    """Of bringing the exact tables from one layout to its neighbour."""
    return 50 + parts * size * size // 6


@formula
def neighbourhood_effort(size: int, parts: int) -> int:
    return 100 + (parts + 2) * size * size


@formula
def archive_effort(archive: Store) -> int:
    """All that the archive has spent so far."""
    visit = 10 + 12 * len(archive.box)
    return int(archive.tree.state.visits * visit + archive.state.arrivals * 1000)
