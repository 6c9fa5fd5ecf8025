"""What islands tell the coordinator, and what it tells the caller."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from mqap.algorithms.solutions import Solutions

State: TypeAlias = Literal["searching", "idle", "done", "failed"]


@dataclass
class Status:
    """One island's totals. The counters hold migrants by the island at the edge's other end."""

    state: State = "searching"
    limit_reached: str | None = None
    error: str | None = None  # a traceback, or one line
    proved: bool = False
    thinned: bool = False
    generations: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    search_seconds: float = 0.0  # the part of `cpu_seconds` that the algorithm had
    sent: Counter[int] = field(default_factory=Counter)
    received: Counter[int] = field(default_factory=Counter)
    accepted: Counter[int] = field(default_factory=Counter)
    dropped: Counter[int] = field(default_factory=Counter)  # by a full mailbox


@dataclass(frozen=True)
class Report:
    run_id: str
    island: int
    number: int
    status: Status
    gains: list[Solutions]


@dataclass(frozen=True)
class Overview:
    statuses: list[Status]
    contributions: list[int]  # points on the merged front, by the island that found them
    quality: float
    thinned: bool
    settled: bool  # no island searches, and no migrant is on its way to wake one


@dataclass(frozen=True)
class Moment:
    seconds: float
    cpu_seconds: float
    evaluations: int
    points: int
    quality: float
    sketch: Solutions


@dataclass(frozen=True)
class Outcome:
    overview: Overview
    front: Solutions
    history: list[Moment]
