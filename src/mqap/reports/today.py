"""Today's layout, as something to compare others with."""

from dataclasses import dataclass

from mqap.instances.instance import Instance


@dataclass(frozen=True)
class Today:
    """`misplaced` names the facilities that stand where the rules do not allow them."""

    costs: dict[str, float]
    locations: dict[str, str]
    misplaced: list[str]

    @classmethod
    def of(cls, instance: Instance) -> "Today | None":
        if instance.current is None:
            return None
        costs = instance.evaluate(instance.current).tolist()
        places = list(zip(instance.facilities, instance.current.tolist(), strict=True))
        return cls(
            costs=dict(zip(instance.objectives, costs, strict=True)),
            locations={name: instance.locations[place] for name, place in places},
            misplaced=[
                name for a, (name, place) in enumerate(places) if not instance.allowed[a, place]
            ],
        )

    def change(self, objective: str, cost: float) -> float | None:
        """As a share of today's cost. There is none from a cost of 0."""
        before = self.costs[objective]
        if cost == before:
            return 0.0
        return (cost - before) / abs(before) if before else None

    def warning(self) -> str:
        """Empty if today's layout keeps the rules."""
        if not self.misplaced:
            return ""
        names = ", ".join(self.misplaced[:5]) + (" and others" if self.misplaced[5:] else "")
        return (
            f"Today's layout breaks the rules for {names}, so it may cost less than any layout "
            "that keeps them."
        )
