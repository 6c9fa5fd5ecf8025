"""Sends an island's totals and gains to the coordinator, at a small share of its time."""

import copy
from concurrent.futures import Future
from typing import Any

from mqap.algorithms.archive import Archive
from mqap.algorithms.solutions import Solutions
from mqap.instances.arrays import Integers
from mqap.islands.handles import Handle
from mqap.islands.messages import Report, Status
from mqap.islands.plan import Assignment

_MESSAGES_A_SECOND = 3  # from all islands together
_POINTS_A_CPU_SECOND = 800  # merging so many takes a hundredth of it
_SMALL_FRONT = 4000  # is always sent whole
_CPU_SECONDS_BETWEEN_WHOLE_GAINS = 60
_LONGEST_WAIT = 10.0


def pace(seconds: float, longest: float = 0.5) -> float:
    """The wait before the next look at a run of this age. Young fronts change fastest."""
    return min(max(seconds / 3, longest / 10), longest)


class Reporter:
    """One report is in flight at most. Its result is the acknowledgement."""

    def __init__(self, assignment: Assignment, archive: Archive, coordinator: Handle) -> None:
        self._assignment, self._archive, self._coordinator = assignment, archive, coordinator
        self._longest = min(max(0.5, assignment.context.count / _MESSAGES_A_SECOND), _LONGEST_WAIT)
        self._in_flight: Future[Any] | None = None
        self._number = self._collected_generation = self._collected_arrivals = 0
        self._whole_up_to = 0  # the arrivals whose gains have all been collected
        self._next_report = self._whole_at = self._sampled_at = 0.0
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
            if clocked:
                self._collect_sample(status)
            self._send(status)

    def finish(self, status: Status) -> None:
        if self._in_flight:
            self._in_flight.result()
        self._collect(status)
        self._send(status).result()

    def _enough_work_since_collecting(self, status: Status) -> bool:
        """A thinning coordinator's front depends on where the gains are cut, so no clock may."""
        generations = status.generations - self._collected_generation
        arrivals = self._archive.arrivals - self._collected_arrivals
        usual = max(1, min(self._collected_generation // 4, 30), min(arrivals // 200, 500))
        return bool(arrivals) and generations >= usual

    def _collect(self, status: Status) -> None:
        self._hold(self._archive.rows_gained(self._whole_up_to), status)
        self._whole_up_to, self._whole_at = self._archive.arrivals, status.cpu_seconds

    def _collect_sample(self, status: Status) -> None:
        """Most gains of a huge front are soon overtaken, so the rest wait for a while."""
        rows = self._archive.rows_gained(self._collected_arrivals)
        allowed = 1 + int(_POINTS_A_CPU_SECOND * (status.cpu_seconds - self._sampled_at))
        self._sampled_at = status.cpu_seconds
        nothing_waits = self._whole_up_to == self._collected_arrivals and len(rows) <= allowed
        overdue = status.cpu_seconds > self._whole_at + _CPU_SECONDS_BETWEEN_WHOLE_GAINS
        small = len(self._archive) <= _SMALL_FRONT / self._assignment.context.count**0.5
        if nothing_waits or overdue or small:
            self._collect(status)
        else:
            rows = rows[:: max(1, -(-len(rows) // allowed))]
            self._hold(rows, status)

    def _hold(self, rows: Integers, status: Status) -> None:
        self._gains += [self._archive.members(rows)] if len(rows) else []
        self._collected_generation = status.generations
        self._collected_arrivals = self._archive.arrivals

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
