"""An experiment's figures: those of all instances, and those of each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from mqap.experiments.analysis import Scores, finished_trials, points_of
from mqap.experiments.trial import Trial
from mqap.indicators import measures
from mqap.indicators.measures import Points
from mqap.indicators.scoring import Basis
from mqap.instances.arrays import Floats
from mqap.instances.catalogue import reference_for
from mqap.reports import chart_data, charts
from mqap.reports.figures import MOST_POINTS, Figure, attainment_figures, fronts_figure
from mqap.reports.findings import Findings

MOST_SETUPS = len(charts.COLOURS)
_MOST_TRIALS = 50  # of each setup


@dataclass(frozen=True, eq=False)
class _Sketch:
    """What the figures need of a trial.

    Attributes:
        history: Rows of seconds, CPU seconds, the run's own quality, and hypervolume if the
            snapshot holds the whole front.
    """

    sample: Points
    projection: Points
    history: Floats

    @classmethod
    def of(cls, trial: Trial, basis: Basis) -> "_Sketch":
        points, history = points_of(trial, basis.maximize), []
        for moment in trial.history:
            volume = np.nan
            if len(moment.costs) >= moment.points and len(basis.objectives) <= 4:
                scaled = basis.scale(measures.flipped(moment.costs, basis.maximize))
                volume = measures.hypervolume(scaled, approximate=False)
            history.append((moment.seconds, moment.cpu_seconds, moment.quality, volume))
        sample, projection = (
            measures.even_sample(one, MOST_POINTS) for one in (points, chart_data.projected(points))
        )
        return cls(sample, projection, np.reshape(history, (-1, 4)))


def overall_figures(findings: Findings, scores: Sequence[Scores]) -> Iterator[Figure]:
    ranks = findings.verdicts.ranks
    setups = findings.best_setups(list(ranks), MOST_SETUPS)
    shown = [one for one in scores if one.samples]
    if not shown:
        return
    rows = [
        (panel, index, *five)
        for panel, one in enumerate(shown)
        for index, setup in enumerate(setups)
        if setup in one.samples
        and (five := chart_data.five_numbers(one.samples[setup])) is not None
    ]
    indicator = findings.indicator
    title = f"{indicator.title} ({'higher' if indicator.higher_is_better else 'lower'} is better)"
    few = _only(len(setups), len(ranks))
    note = f"The median, the quartiles and the extremes of each setup's trials.{few}"
    spec = charts.boxes(rows, [one.instance for one in shown], setups, title)
    yield Figure("boxes", "Box plots", note, spec)
    if len(ranks) > 1 and len(shown) > 1:
        spec = charts.ranks([ranks[setup] for setup in setups], setups, len(ranks))
        yield Figure("ranks", "Ranks", f"Friedman's mean ranks across the instances.{few}", spec)


def instance_figures(findings: Findings, scores: Scores, most: int) -> Iterator[Figure]:
    """With about `most` points each."""
    basis, order = scores.basis, findings.verdicts.order(scores.instance)
    if basis is None or not order:
        return
    setups = findings.best_setups(order, MOST_SETUPS)
    if len(findings.verdicts.ranks) <= MOST_SETUPS:  # then a setup has one colour throughout
        setups = findings.best_setups(list(findings.verdicts.ranks), MOST_SETUPS)
    sketches = {
        setup: [
            _Sketch.of(trial, basis)
            for trial in islice(
                finished_trials(findings.store, scores.instance, setup), _MOST_TRIALS
            )
        ]
        for setup in setups
    }
    note = _only(len(setups), len(order))
    if max(scores.finished.values()) > _MOST_TRIALS:
        note += f" From each setup's first {_MOST_TRIALS} trials."
    yield from _progress(findings, scores.instance, sketches, note)
    if len(basis.objectives) > 1:
        control = findings.verdicts.control
        pair = order[:2] if control not in order[2:] else [order[0], control]
        projections = {
            setup: [one.projection for one in trials if len(one.projection)]
            for setup, trials in sketches.items()
        }
        if any(projections.values()):
            yield from attainment_figures(projections, pair, basis, most, note)
        typical = {setup: _typical(scores, setup, one, basis) for setup, one in sketches.items()}
        words = f"A median trial of each setup, over the {basis.source} reference front.{note}"
        yield fronts_figure(typical, basis, most, words)


def _progress(
    findings: Findings, instance: str, sketches: dict[str, list[_Sketch]], note: str
) -> Iterator[Figure]:
    histories = [
        [one.history for one in trials if len(one.history)] for trials in sketches.values()
    ]
    if not any(histories):
        return
    column, title = 3, "Hypervolume"
    if any(np.isnan(history[:, 3]).any() for trials in histories for history in trials):
        known = reference_for(findings.store.instance(instance))
        column, title = 2, "Share of the best known hypervolume" if known else "Quality"
        note += " These are the runs' own estimates, since they keep only samples of such fronts."
    rows = [
        (clock, index, *row)
        for clock in (0, 1)
        for index, trials in enumerate(histories)
        if trials
        for row in chart_data.quartiles_in_time([one[:, [clock, column]] for one in trials])
    ]
    words = f"The median trial, with a band between the quartiles.{note}"
    spec = charts.progress(rows, list(sketches), title)
    yield Figure("progress", "Quality against time", words, spec)


def _typical(scores: Scores, setup: str, sketches: list[_Sketch], basis: Basis) -> Points:
    if not sketches:
        return np.empty((0, len(basis.objectives)))
    values = scores.samples.get(setup, np.empty(0))
    if len(values) < scores.finished[setup]:  # undefined for some, so they are out of step
        values = np.array([len(one.sample) for one in sketches])
    order = np.argsort(values[: len(sketches)], kind="stable")
    return sketches[int(order[len(order) // 2])].sample


def _only(shown: int, all_setups: int) -> str:
    return (
        f" Only the best {shown} of {all_setups:,} setups are shown." if shown < all_setups else ""
    )
