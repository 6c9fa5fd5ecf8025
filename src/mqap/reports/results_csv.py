"""An experiment's two tidy tables: `results.csv` and `comparisons.csv`."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from mqap.experiments.analysis import Scores, finished_trials, points_of
from mqap.experiments.store import Store
from mqap.experiments.trial import Trial
from mqap.experiments.verdicts import MOST_PAIRED, Verdicts
from mqap.indicators import measures
from mqap.indicators.measures import Points
from mqap.indicators.scoring import INDICATORS, Basis
from mqap.instances.arrays import Flags
from mqap.instances.csv_text import csv_line
from mqap.instances.text import NUMBER

RESULTS, COMPARISONS = "results.csv", "comparisons.csv"
COMPARISONS_HEADER = csv_line(
    (
        *("instance", "setup", "rival", "indicator", "outcome", "p", "p_holm", "a12"),
        *("coverage", "coverage_by_rival", "epsilon", "epsilon_of_rival", "matched_trials"),
    )
)
_FACTS = (
    *("generations", "evaluations", "received", "stopped_by", "thinned"),
    *("seconds", "cpu_seconds", "startup_seconds"),
)
_MATCHED_TRIALS, _MATCHED_POINTS = 50, 150_000  # of each setup


class ResultRows:
    """One row for each trial that has ended. Only the columns named `*seconds` are timings."""

    def __init__(self, store: Store) -> None:
        self._setups = {setup.name: setup for setup in store.setups}
        self._grid = list(dict.fromkeys(key for setup in store.setups for key in setup.grid))

    def header(self) -> str:
        grid = [f"grid_{key}" for key in self._grid]
        basis = ("hypervolume_exact", "reference")
        first = ("instance", "setup", "trial", "seed", "status")
        return csv_line((*first, *INDICATORS, *basis, *_FACTS, "family", *grid, "error"))

    def row(self, trial: Trial, values: dict[str, float], basis: Basis | None) -> str:
        setup, done = self._setups[trial.setup], trial.error is None
        return csv_line(
            (
                *(trial.instance, trial.setup, trial.number, str(trial.seed)),
                "done" if done else "failed",
                *map(values.get, INDICATORS),
                *((str(not basis.approximate), basis.source) if basis and done else (None, None)),
                *(_fact(getattr(trial, name)) if done else None for name in _FACTS),
                setup.family,
                *(_grid_value(setup.grid.get(key)) for key in self._grid),
                trial.error,
            )
        )


def comparison_rows(
    store: Store, scores: Scores, verdicts: Verdicts, indicator: str
) -> Iterator[str]:
    """Each tested pair of setups on one instance, with the means of its binary indicators."""
    if (basis := scores.basis) is None:
        return

    @lru_cache(maxsize=MOST_PAIRED)
    def fronts(setup: str) -> list[Points]:
        return _first_fronts(store, scores.instance, setup, basis.maximize)

    def epsilon(points: Points, other: Points) -> float:
        return measures.epsilon(points, other, basis.maximize)

    for setup, rival in verdicts.pairs:
        if test := verdicts.test(scores.instance, setup, rival):
            ours, theirs = fronts(setup), fronts(rival)
            binary = (
                _mean(measure, *sides)
                for measure in (measures.coverage, epsilon)
                for sides in ((ours, theirs), (theirs, ours))
            )
            numbers = map(measures.rounded, (test.p, test.adjusted, test.effect, *binary))
            matched = min(len(ours), len(theirs))
            yield csv_line(
                (scores.instance, setup, rival, indicator, test.outcome, *numbers, matched)
            )


def _first_fronts(store: Store, instance: str, setup: str, maximize: Flags) -> list[Points]:
    fronts = []
    for trial in finished_trials(store, instance, setup):
        fronts.append(points_of(trial, maximize))
        if len(fronts) == _MATCHED_TRIALS or sum(map(len, fronts)) > _MATCHED_POINTS:
            break
    return fronts


def _mean(
    measure: Callable[[Points, Points], float], ours: list[Points], theirs: list[Points]
) -> float:
    return float(np.mean(list(map(measure, ours, theirs))))


def _fact(value: str | float) -> str | float:
    return round(value, 6) if isinstance(value, float) else str(value)


def _grid_value(text: str | None) -> str | float | None:
    """As text, a negative number would be guarded like a formula."""
    return float(text) if text and text[0] == "-" and NUMBER.fullmatch(text) else text
