"""What each setup of an experiment ran."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from mqap.experiments.store import Store
from mqap.reports.tables import Cell, Table, cells


def setups_table(store: Store, setups: list[str]) -> Table:
    first = next(iter(store.instances))
    rows = [row for setup in setups for row in _rows(setup, store.cells[first, setup].config)]
    note = (
        f"As run on {first}. experiment.json has every instance's settings, with migration and the "
        "parameters that are left to the algorithm."
    )
    header = ("Setup", "Islands", "Algorithm", "Parameters", "Topology", "Limits")
    return Table("setups", "Setups", note, header, rows, left=len(header))


def _rows(setup: str, config: Mapping[str, Any]) -> Iterator[list[Cell]]:
    """One for each kind of island."""
    islands = config.get("islands", [])
    kinds = Counter(
        (one["algorithm"].rpartition(":")[2], _listed(one["params"])) for one in islands
    )
    for (algorithm, params), count in kinds.items():
        topology = config["topology"] if isinstance(config["topology"], str) else "given edges"
        yield cells(
            setup,
            count,
            algorithm,
            params,
            topology if islands[1:] else "",
            _listed(config["stop"]),
        )


def _listed(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} {value}" for key, value in settings.items() if value is not None)
