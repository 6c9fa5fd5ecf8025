"""The indicators on `Points`: distinct, non-dominated, sorted rows with every objective minimised.

moocore does not check for empty sets, so that is done here.
"""

import math
from dataclasses import dataclass
from typing import TypeAlias

import moocore
import numpy as np
from scipy.spatial import KDTree

from mqap.instances.arrays import Flags, Floats, Numbers

Points: TypeAlias = Floats

CORNER = 1.1
MOST_OBJECTIVES = 31  # moocore's limit for hypervolume
RAYS = 2**14
# By the number of objectives, the largest front whose exact hypervolume takes a few seconds.
_MOST_EXACT = {4: 100_000, 5: 12_000, 6: 1_400, 7: 300, 8: 150, 9: 90}
_MOST_EXACT_BEYOND = 30
_MOST_PAIRS = 10**6  # beyond it, a tree finds nearest points sooner than moocore's double loop


def flipped(costs: Numbers, maximize: Flags) -> Floats:
    """Maximised objectives negated, or negated back."""
    signed: Floats = np.where(maximize, -1.0, 1.0) * costs
    return signed + 0.0  # turns -0 into 0


def as_points(costs: Numbers, maximize: Flags) -> Points:
    return nondominated(flipped(costs, maximize))


def nondominated(rows: Floats) -> Points:
    kept: Floats = rows[moocore.is_nondominated(rows)]
    return kept[np.lexsort(kept.T[::-1])]


@dataclass(frozen=True, eq=False)
class Scale:
    """Takes `ideal` to 0 and `nadir` to 1. Where the two are equal, it only shifts."""

    ideal: Floats
    nadir: Floats

    def __call__(self, points: Points) -> Points:
        return (points - self.ideal) / np.where(self.nadir > self.ideal, self.nadir - self.ideal, 1)

    def including(self, points: Points) -> "Scale":
        if not len(points):
            return self
        lowest, highest = points.min(axis=0), points.max(axis=0)
        return Scale(np.minimum(self.ideal, lowest), np.maximum(self.nadir, highest))


def rounded(value: float) -> float:
    """Without the noise of summing, which must not break a tie."""
    return float(f"{value:.12g}")


def is_exact_quick(points: int, objectives: int) -> bool:
    return objectives <= 3 or points <= _MOST_EXACT.get(objectives, _MOST_EXACT_BEYOND)


def hypervolume(scaled: Points, approximate: bool) -> float:
    if scaled.shape[1] > MOST_OBJECTIVES:
        return math.nan
    inside = scaled[(scaled < CORNER).all(axis=1)]
    if not len(inside):
        return 0.0
    if approximate:
        return float(moocore.hv_approx(inside, CORNER, nsamples=RAYS, method="Rphi-FWE+"))
    return float(moocore.hypervolume(inside, CORNER))


def tree_of(points: Points) -> KDTree:
    """With SciPy's defaults, a query from far behind a front takes twenty times as long."""
    return KDTree(points, leafsize=64, compact_nodes=False, balanced_tree=False)


def mean_distance(points: Points, targets: Points, tree: KDTree | None = None) -> float:
    """From each point to the nearest target. `tree` is of the targets, if there is one already."""
    if not (len(points) and len(targets)):
        return math.inf
    if len(points) * len(targets) <= _MOST_PAIRS:
        return float(moocore.igd(targets, points))
    return float((tree or tree_of(targets)).query(points)[0].mean())


def igd_plus(points: Points, reference: Points) -> float:
    return float(moocore.igd_plus(points, reference)) if len(points) else math.inf


def additive_epsilon(points: Points, other: Points) -> float:
    if not (len(points) and len(other)):
        return math.inf if len(other) else -math.inf
    return float(moocore.epsilon_additive(shuffled(points), shuffled(other)))


def epsilon(points: Points, other: Points, maximize: Flags) -> float:
    """NaN if a cost is 0 or less, where ratios mean nothing."""
    if not (len(points) and len(other)):
        return math.inf if len(other) else 0.0
    ours, theirs = (flipped(shuffled(one), maximize) for one in (points, other))
    if min(ours.min(), theirs.min()) <= 0:
        return math.nan
    return float(moocore.epsilon_mult(ours, theirs, maximise=maximize))


def shuffled(points: Points) -> Floats:
    """moocore's epsilon leaves its inner loop early, but seldom on sorted rows."""
    if len(points) < 200:
        return points
    return points[np.random.default_rng(0).permutation(len(points))]


def coverage(points: Points, other: Points) -> float:
    if not len(other):
        return 1.0
    # Of equal rows moocore keeps the first, so an equal point counts as covered.
    survives = moocore.is_nondominated(np.vstack([points, other]))[len(points) :]
    return float((~survives).mean())


def share_found(points: Points, reference: KDTree) -> float:
    distances, _ = reference.query(points, p=np.inf, distance_upper_bound=1e-100)
    return float((distances == 0).sum() / reference.n)


def extremes(reference: Points) -> Floats:
    """For each objective, the point that is worst on it: with two objectives, the ends."""
    return np.asarray(reference[reference.argmax(axis=0)])


def spread(points: Points, ends: Floats) -> float:
    if not len(points):
        return math.nan
    if points.shape[1] == 2:
        gaps = np.linalg.norm(np.diff(points, axis=0), axis=1)
        missed = np.linalg.norm(points[[-1, 0]] - ends, axis=1).sum()
    else:
        tree = tree_of(points)
        gaps = tree.query(points, k=2)[0][:, 1] if len(points) > 1 else np.empty(0)
        missed = tree.query(ends)[0].sum()
    uneven = np.abs(gaps - gaps.mean()).sum() if len(gaps) else 0.0
    whole = missed + gaps.sum()
    return float((missed + uneven) / whole) if whole else 0.0


def even_sample(points: Points, count: int) -> Points:
    """At most about `count` rows, evenly spaced in their order, with each objective's best."""
    if len(points) <= count:
        return points
    rows = np.linspace(0, len(points) - 1, count).round().astype(np.int64)
    return points[np.union1d(rows, points.argmin(axis=0))]
