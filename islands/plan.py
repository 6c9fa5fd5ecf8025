"""A run, resolved: every default is filled in and every name is looked up."""

import uuid
from dataclasses import dataclass, field
from typing import Any

from mqap.algorithms.protocol import Algorithm, Context
from mqap.algorithms.settings import Count, Migration, Seconds, Settings
from mqap.topologies.graphs import Edge


class Stop(Settings):
    """The first limit that is reached ends the search."""

    time: Seconds | None = None
    """Seconds on the wall clock, from when the islands are ready."""
    cpu_time: Seconds | None = None
    """CPU seconds for each island."""
    generations: Count | None = None
    """Generations for each island."""
    evaluations: Count | None = None
    """Evaluations for the whole run, shared evenly. A swap delta counts as one."""

    @property
    def clocked(self) -> bool:
        return bool(self.time or self.cpu_time)

    def shares_used(self, **used: float) -> dict[str, float]:
        """Of each limit that is set, in the order of the arguments."""
        return {name: used[name] / getattr(self, name) for name in used if getattr(self, name)}


@dataclass(frozen=True)
class IslandPlan:
    name: str
    algorithm: type[Algorithm]
    params: Any
    migration: Migration


@dataclass(frozen=True)
class Assignment:
    """What one island is told of the run."""

    run_id: str
    island: IslandPlan
    context: Context
    stop: Stop  # with the island's own share of the evaluations


@dataclass(frozen=True)
class RunPlan:
    islands: list[IslandPlan]
    edges: list[Edge]
    stop: Stop
    seed: int
    archive_limit: int
    run_id: str = field(default_factory=lambda: uuid.uuid4().hex)

    def kin_of(self, index: int) -> list[int]:
        """The islands that have this one's algorithm."""
        algorithm = self.islands[index].algorithm
        return [at for at, island in enumerate(self.islands) if island.algorithm is algorithm]

    def assignment(self, index: int) -> Assignment:
        count, stop = len(self.islands), self.stop
        if stop.evaluations:
            share = max(1, (stop.evaluations + count - 1 - index) // count)
            stop = stop.model_copy(update={"evaluations": share})
        kin = self.kin_of(index)
        context = Context(
            self.seed, index, count, stop.clocked, self.archive_limit, kin.index(index), len(kin)
        )
        return Assignment(self.run_id, self.islands[index], context, stop)
