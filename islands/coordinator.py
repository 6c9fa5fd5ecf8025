"""The coordinator actor: the one source of a run's progress and of its result."""

import numpy as np

from mqap.algorithms.archive import SMALLEST_LIMIT, Archive
from mqap.algorithms.quality import Frame, Quality
from mqap.algorithms.warming_up import warm_up
from mqap.instances.problem import Problem
from mqap.islands.messages import Moment, Outcome, Overview, Report, Status

_HISTORY_GROWTH = 1.2  # a moment is kept when the run has grown this much older


class Coordinator:
    """Serves one run after another. A report from an earlier run, or a repeated one, is dropped."""

    async def prepare(
        self, run_id: str, problem: Problem, islands: int, archive_limit: int, frame: Frame
    ) -> None:
        warm_up([], announce=lambda: None)
        self._run_id = run_id
        self._archive = Archive(problem, archive_limit)
        self._sketch = Archive(problem, _sketch_points(problem.size))
        self._quality = Quality(frame)
        self._statuses = [Status() for _ in range(islands)]
        self._numbers = [0] * islands
        self._history: list[Moment] = []

    async def report(self, report: Report) -> None:
        if report.run_id != self._run_id or report.number <= self._numbers[report.island]:
            return
        self._numbers[report.island], self._statuses[report.island] = report.number, report.status
        for gains in report.gains:
            with self._archive.crediting(report.island + 1):
                news = gains[self._archive.add(gains)]
            self._sketch.add(news)
            self._quality.add(news.costs)
        last = self._history[-1].seconds if self._history else 0.0
        if report.gains and report.status.seconds > _HISTORY_GROWTH * last:
            self._history.append(self._moment())

    async def lose(self, island: int, error: str) -> None:
        """For an island that cannot report its own failure."""
        status = self._statuses[island]
        if status.state in ("searching", "idle"):
            status.state, status.error = "failed", error

    async def overview(self) -> Overview:
        origins = self._archive.store.origins[self._archive.rows()]
        return Overview(
            statuses=list(self._statuses),
            contributions=np.bincount(origins, minlength=len(self._statuses) + 1)[1:].tolist(),
            quality=self._quality.value(),
            thinned=self._archive.thinned or any(status.thinned for status in self._statuses),
            settled=self._is_settled(),
        )

    async def outcome(self) -> Outcome:
        last = self._moment()
        history = [moment for moment in self._history if moment.seconds < last.seconds]
        # In order of arrival, rows are alike, which makes their costs quick to recompute.
        front = self._archive.members(self._archive.rows_since(0))
        return Outcome(await self.overview(), front, [*history, last])

    def _moment(self) -> Moment:
        return Moment(
            seconds=max(status.seconds for status in self._statuses),
            cpu_seconds=sum(status.cpu_seconds for status in self._statuses),
            evaluations=sum(status.evaluations for status in self._statuses),
            points=len(self._archive),
            quality=self._quality.value(),
            sketch=self._sketch.front(),
        )

    def _is_settled(self) -> bool:
        """The reports are of different times, but a migrant between them shows in some count."""
        statuses = self._statuses
        if any(status.state == "searching" for status in statuses):
            return False
        return all(
            receiver.received[source] + receiver.dropped[source] == sender.sent[target]
            for source, sender in enumerate(statuses)
            for target, receiver in enumerate(statuses)
            if sender.state != "failed" and receiver.state == "idle"
        )


def _sketch_points(size: int) -> int:
    """Fewer for large layouts, since every moment's costs are recomputed."""
    return min(500, max(SMALLEST_LIMIT, 10**7 // size**2))
