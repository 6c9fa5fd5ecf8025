"""Small random planners' problems: their costs from the guide's definitions, and their files."""

import math
import random
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import combinations, permutations, product

import yaml

from support.spreadsheets import Habits

FACILITY_NAMES = (
    ["Reception", "X-ray", "Café", "Lab, wet", "Ward A", "Ward B"],
    ["01", "1.10", "NO", "null", "1e3", "007"],
    ["A", "B", "C", "D", "E", "F"],
    ["11", "12", "13", "14", "15", "16"],
)
LOCATION_NAMES = (
    ["G1", "G2", "G3", "Östra", "Room 5", "Room 6", "West; 2"],
    ["101", "102", "103", "201", "202", "203", "204"],
    ["0.01", "0.10", "1.01", "1.10", "1.2", "ON", "OFF"],
)
SCALE = {"A": 16, "E": Decimal("8.5"), "I": 4, "O": 2, "U": 0, "X": -16}


@dataclass
class Objective:
    maximize: bool
    metric: str | None = None
    distances: dict | None = None
    terms: dict = field(default_factory=dict)


class Plan:
    """Flows and ratings are lists of (from, to, amount), and the other tables are dicts."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.facilities = rng.sample(rng.choice(FACILITY_NAMES), rng.randint(3, 5))
        count = min(6, len(self.facilities) + rng.randint(0, 2))
        self.locations = rng.sample(rng.choice(LOCATION_NAMES), count)
        self.sites = {
            at: (self._number(), self._number(), rng.randint(0, 2)) for at in self.locations
        }
        self.floor_cost = rng.choice([None, 12, Decimal("2.5")])
        self.metric = rng.choice(["manhattan", "euclidean", "chebyshev"])
        self.distances = self._distances() if rng.random() < 0.4 else None
        self.current = self._layout()
        self.objectives = {f"goal {k}": self._objective(k) for k in range(rng.randint(1, 3))}
        possible, (pinned, limited, barred) = self._layout(), rng.sample(self.facilities, 3)
        others = [at for at in self.locations if at != possible[barred]]
        rules = {
            "pin": {pinned: [possible[pinned]]},
            "allow": {limited: sorted({possible[limited], *rng.sample(self.locations, 2)})},
            "forbid": {barred: rng.sample(others, 2)},
        }
        self.rules = {rule: places for rule, places in rules.items() if rng.random() < 0.6}

    def keeps_rules(self, layout):
        return all(
            (layout[facility] in places) != (rule == "forbid")
            for rule, entries in self.rules.items()
            for facility, places in entries.items()
        )

    def layouts(self):
        places = permutations(self.locations, len(self.facilities))
        return [dict(zip(self.facilities, one, strict=True)) for one in places]

    def costs(self, layout):
        return tuple(float(self._cost(one, layout)) for one in self.objectives.values())

    def _cost(self, objective, at):
        terms = objective.terms
        rated = [(a, b, SCALE[letter]) for a, b, letter in terms.get("ratings", [])]
        travel = sum(
            amount * self._distance(objective, at[a], at[b])
            for a, b, amount in terms.get("flows", []) + rated
        )
        placing = sum(terms.get("placement_costs", {}).get(pair, 0) for pair in at.items())
        moves = terms.get("move_costs", {}).items()
        return travel + placing + sum(cost for one, cost in moves if at[one] != self.current[one])

    def _distance(self, objective, a, b):
        table = objective.distances or (None if objective.metric else self.distances)
        if table:
            return table.get((a, b), table.get((b, a), 0))
        x, y, floors = (abs(p - q) for p, q in zip(self.sites[a], self.sites[b], strict=True))
        flat = {"manhattan": x + y, "chebyshev": max(x, y), "euclidean": Decimal(math.hypot(x, y))}
        return flat[objective.metric or self.metric] + floors * (self.floor_cost or 0)

    def _number(self):
        return Decimal(self.rng.randint(1, 3000)) / self.rng.choice([1, 1, 10, 100])

    def _layout(self):
        return dict(zip(self.facilities, self.rng.sample(self.locations, len(self.locations))))  # noqa: B905

    def _distances(self):
        pairs = self.rng.choice([combinations, permutations])(self.locations, 2)
        return {pair: self._number() for pair in pairs}

    def _objective(self, k):
        rng, pairs = self.rng, list(permutations(self.facilities, 2))
        terms = {
            "flows": [(*pair, self._number()) for pair in rng.choices(pairs, k=len(pairs))],
            "ratings": [(*two, rng.choice("AEIOUX")) for two in combinations(self.facilities, 2)],
            "placement_costs": {
                pair: self._number() for pair in product(self.facilities, self.locations)
            },
            "move_costs": {one: self._number() for one in self.facilities},
        }
        chosen = rng.sample(sorted(terms), rng.randint(1, 3))
        return Objective(
            maximize=rng.random() < 0.25,
            metric=rng.choice([None, None, "chebyshev", "manhattan"]),
            distances=self._distances() if k == 1 else None,
            terms={word: terms[word] for word in chosen},
        )


def write_files(plan, folder, seed, tidy=False):
    """Each table with habits of its own. Gives the problem file."""
    rng, names = random.Random(seed), iter(range(100))

    def saved(method, *table):
        habits = Habits(rng, tidy)
        return habits.save(getattr(habits, method)(*table), folder / f"t{next(names)}")

    def pairs(entries, sides, header=("from", "to", "amount")):
        if rng.random() < 0.5:
            return saved("listing", header, entries)
        cells = {}
        for a, b, value in entries:
            cells[a, b] = cells[a, b] + value if (a, b) in cells else value
        return saved("matrix", *sides, cells)

    def distances(table):
        return pairs([(*pair, one) for pair, one in table.items()], [plan.locations] * 2)

    header = ("room", "x", "y", "floor")[: 4 if plan.floor_cost else 3]
    sites = [(at, *site)[: len(header)] for at, site in plan.sites.items()]
    statement = {"locations": saved("listing", header, sites, False), "objectives": {}}
    floors = {"floor_cost": str(plan.floor_cost)} if plan.floor_cost else {}
    statement |= {"distances": distances(plan.distances)} if plan.distances else {}
    statement |= {} if plan.distances else {"metric": plan.metric, **floors}
    statement["current"] = saved("listing", ("team", "room"), list(plan.current.items()), False)
    for name, objective in plan.objectives.items():
        own = statement["objectives"][name] = {"maximize": objective.maximize}
        if objective.distances:
            own["distances"] = distances(objective.distances)
        elif objective.metric:
            own |= {"metric": objective.metric, **floors}
        for word, table in objective.terms.items():
            if word == "move_costs":
                own[word] = saved("listing", ("team", "cost"), list(table.items()))
            elif word == "placement_costs":
                entries = [(*pair, cost) for pair, cost in table.items()]
                sides = plan.facilities, plan.locations
                own[word] = pairs(entries, sides, ("team", "room", "cost"))
            else:
                own[word] = pairs(table, [plan.facilities] * 2)
        if "ratings" in own:
            own["scale"] = {letter: float(value) for letter, value in SCALE.items()}
    for rule, entries in plan.rules.items():
        rows = [(one, at) for one, places in entries.items() for at in places]
        inline = rng.random() < 0.5
        statement[rule] = entries if inline else saved("listing", ("team", "room"), rows, False)
    path = folder / "problem.yaml"
    path.write_text(yaml.safe_dump(statement, sort_keys=False, allow_unicode=True), "utf-8")
    return path


def by_name(plan, instance, layout):
    """An instance's layout in the plan's own spelling."""

    def own(names, name):
        (found,) = (one for one in names if _folded(one) == _folded(name))
        return found

    places = (own(plan.locations, instance.locations[at]) for at in layout)
    return dict(
        zip((own(plan.facilities, one) for one in instance.facilities), places, strict=True)
    )


def check_read_right(plan, instance):
    rng = random.Random(0)
    assert by_name(plan, instance, instance.current) == plan.current
    assert len(instance.locations) == len(plan.locations)
    assert instance.maximize.tolist() == [one.maximize for one in plan.objectives.values()]
    for _ in range(25):
        layout = rng.sample(range(len(plan.locations)), len(plan.facilities))
        named = by_name(plan, instance, layout)
        assert instance.allowed[range(len(layout)), layout].all() == plan.keeps_rules(named)
        for found, true in zip(instance.evaluate(layout), plan.costs(named), strict=True):
            assert math.isclose(found, true, rel_tol=1e-12, abs_tol=1e-7), (found, true)


def _folded(name):
    return name.lower().replace(" ", "")
