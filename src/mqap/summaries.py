"""Puts the coordinator's numbers into the user's terms."""

from collections import Counter

from mqap.algorithms import registry
from mqap.instances.reduction import Reduction
from mqap.islands.messages import Moment, Overview, Status
from mqap.islands.plan import RunPlan
from mqap.result import EdgeSummary, IslandSummary, Snapshot


def island_summaries(plan: RunPlan, overview: Overview) -> tuple[IslandSummary, ...]:
    rows = zip(plan.islands, overview.statuses, overview.contributions, strict=True)
    return tuple(
        IslandSummary(
            name=island.name,
            algorithm=registry.name_of(island.algorithm),
            state=status.state,
            generations=status.generations,
            evaluations=status.evaluations,
            cpu_seconds=status.cpu_seconds,
            search_seconds=status.search_seconds,
            sent=status.sent.total(),
            received=status.received.total(),
            accepted=status.accepted.total(),
            points=points,
            error=status.error,
        )
        for island, status, points in rows
    )


def edge_summaries(plan: RunPlan, statuses: list[Status]) -> tuple[EdgeSummary, ...]:
    return tuple(
        EdgeSummary(
            source=plan.islands[source].name,
            target=plan.islands[target].name,
            sent=statuses[source].sent[target],
            received=statuses[target].received[source],
            accepted=statuses[target].accepted[source],
        )
        for source, target in plan.edges
    )


def snapshot(moment: Moment, reduction: Reduction) -> Snapshot:
    costs = reduction.front(moment.sketch.layouts, moment.sketch.costs).costs
    return Snapshot(
        moment.seconds, moment.cpu_seconds, moment.evaluations, moment.points, moment.quality, costs
    )


def share_done(plan: RunPlan, statuses: list[Status], seconds: float) -> float:
    shares = plan.stop.shares_used(
        time=seconds,
        cpu_time=sum(status.cpu_seconds for status in statuses) / len(statuses),
        generations=sum(status.generations for status in statuses) / len(statuses),
        evaluations=sum(status.evaluations for status in statuses),
    )
    return min(1.0, max(shares.values()))


def why_islands_ended(statuses: list[Status]) -> str:
    if all(status.state == "failed" for status in statuses):
        return "failure"
    limits = Counter(status.limit_reached for status in statuses if status.limit_reached)
    return limits.most_common(1)[0][0] if limits else "idle"


def is_proved(plan: RunPlan, overview: Overview) -> bool:
    """A failed or thinning island may have lost a migrant that kept a true point out elsewhere."""
    statuses = overview.statuses
    if overview.thinned or any(status.state == "failed" for status in statuses):
        return False
    provers = (index for index, status in enumerate(statuses) if status.proved)
    return any(all(statuses[kin].proved for kin in plan.kin_of(index)) for index in provers)
