"""Sends an island's totals and gains to the coordinator, at a small share of its time."""

import copy
from concurrent.futures import Future
from typing import Any

from mqap.algorithms.harness import Harness
from mqap.algorithms.solutions import Solutions
from mqap.islands.handles import Handle
from mqap.islands.messages import Report, Status
from mqap.islands.plan import Assignment

_MESSAGES_A_SECOND = 4  # from all islands together
_SECONDS_PER_POINT = 1e-4  # merging takes a fiftieth of that
_LONGEST_WAIT = 10.0


def pace(seconds: float, longest: float = 0.5) -> float:
    """The wait before the next look at a run of this age. Young fronts change fastest."""
    return min(max(seconds / 3, longest / 10), longest)


class Reporter:
    """One report is in flight at most. Its result is the acknowledgement."""

    def __init__(self, assignment: Assignment, harness: Harness, coordinator: Handle) -> None:
        self._assignment, self._harness, self._coordinator = assignment, harness, coordinator
        self._longest = min(max(0.5, assignment.context.count / _MESSAGES_A_SECOND), _LONGEST_WAIT)
        self._in_flight: Future[Any] | None = None
        self._number = self._collected_generation = self._collected_arrivals = 0
        self._next_report = self._next_gains = 0.0
        self._reported: Status | None = None
        self._gains: list[Solutions] = []

    def update(self, status: Status) -> None:
        clocked = self._assignment.context.clocked
        if not clocked and self._enough_work_since_collecting(status):
            self._collect(status)
        if self._in_flight and not self._in_flight.done():
            return
        if status.state == "idle":
            if not self._reported or _idle_facts(self._reported) != _idle_facts(status):
                self._collect(status)
                self._send(status)
        elif status.seconds >= self._next_report:
            if clocked and status.seconds >= self._next_gains:
                self._collect(status)
            self._send(status)

    def finish(self, status: Status) -> None:
        if self._in_flight:
            self._in_flight.result()
        self._collect(status)
        self._send(status).result()

    def _enough_work_since_collecting(self, status: Status) -> bool:
        """A thinning coordinator's front depends on where the gains are cut, so no clock may."""
        generations = status.generations - self._collected_generation
        arrivals = self._harness.archive.arrivals - self._collected_arrivals
        usual = max(1, min(self._collected_generation // 4, 30), min(arrivals // 200, 500))
        return bool(arrivals) and generations >= usual

    def _collect(self, status: Status) -> None:
        gains = self._harness.gains()
        self._gains += [gains] if len(gains) else []
        self._collected_generation = status.generations
        self._collected_arrivals = self._harness.archive.arrivals
        wait = len(gains) * _SECONDS_PER_POINT * max(1, status.seconds / (status.cpu_seconds + 0.1))
        self._next_gains = status.seconds + min(wait, _LONGEST_WAIT)

    def _send(self, status: Status) -> Future[Any]:
        self._number += 1
        self._reported = copy.deepcopy(status)
        run_id, index = self._assignment.run_id, self._assignment.context.index
        report = Report(run_id, index, self._number, self._reported, self._gains)
        self._gains = []
        self._next_report = status.seconds + pace(status.seconds, self._longest)
        self._in_flight = self._coordinator.call("report", report)
        return self._in_flight


def _idle_facts(status: Status) -> object:
    return status.state, status.evaluations, status.sent, status.received, status.dropped
