"""The numbers behind the figures. However many trials and points there are, these are few."""

from collections.abc import Sequence
from itertools import pairwise

import moocore
import numpy as np

from mqap.indicators import measures
from mqap.indicators.measures import Points
from mqap.instances.arrays import Floats

_MOMENTS = 24
_SHADES = 5  # on each side of no difference


def five_numbers(values: Floats) -> Floats | None:
    """The least, the quartiles and the greatest of the finite values."""
    finite = values[np.isfinite(values)]
    return np.percentile(finite, [0, 25, 50, 75, 100]) if len(finite) else None


def quartiles_in_time(curves: Sequence[Floats]) -> Floats:
    """Rows of a time and three quartiles, from each trial's rows of a time and a value.

    They begin when every trial has a value. A trial that has ended keeps its last one.
    """
    first, last = (max(1e-4, *(curve[end, 0] for curve in curves)) for end in (0, -1))
    times = np.unique(np.geomspace(first, last, _MOMENTS).clip(first, max(first, last)))
    values = [curve[curve[:, 0].searchsorted(times, side="right") - 1, 1] for curve in curves]
    return np.column_stack([times, *np.percentile(values, [25, 50, 75], axis=0)])


def projected(points: Points) -> Points:
    """The front of the first two objectives."""
    return measures.nondominated(points[:, :2])


def attainment_surfaces(fronts: Sequence[Points], edge: Floats, steps: int) -> list[Floats]:
    """The corners of what one, half and all of the fronts attain, drawn out to `edge`."""
    sets = np.repeat(np.arange(len(fronts)), [len(front) for front in fronts])
    rows, surfaces = np.vstack(fronts), []
    for percentile in (100 / len(fronts), 50, 100):
        found = moocore.eaf(rows, sets, percentiles=[percentile])[:, :2]
        corners = measures.even_sample(measures.nondominated(found), steps)
        surfaces.append(np.vstack([(corners[0, 0], edge[1]), corners, (edge[0], corners[-1, 1])]))
    return surfaces


def attainment_differences(
    ours: Sequence[Points], theirs: Sequence[Points], edge: Floats, strips: int
) -> Floats:
    """Rows of x, x2, y, y2 and how much more often ours attain that rectangle.

    moocore's eafdiff subtracts counts, not shares, and its rectangles are unbounded in number.
    """
    starts = np.unique(np.concatenate([front[:, 0] for front in (*ours, *theirs)]))
    if len(starts) > strips:
        starts = np.linspace(starts[0], starts[-1], strips)
    weights = np.repeat([1 / len(ours), -1 / len(theirs)], [len(ours), len(theirs)])
    sides = np.append(starts, edge[0])
    middles = (sides[:-1] + sides[1:]) / 2
    lowest = np.array([_lowest_at(front, middles) for front in (*ours, *theirs)])
    rectangles = []
    for (left, right), heights in zip(pairwise(sides), lowest.T.clip(max=edge[1]), strict=True):
        levels, level_of = np.unique(heights, return_inverse=True)
        shades = np.rint(np.bincount(level_of, weights).cumsum() * _SHADES) / _SHADES
        changes = np.flatnonzero(np.diff(shades, prepend=0))
        bands = zip(pairwise([*levels[changes], edge[1]]), shades[changes], strict=False)
        rectangles += [(left, right, *band, shade) for band, shade in bands if shade]
    return np.reshape(rectangles, (-1, 5))


def _lowest_at(front: Points, places: Floats) -> Floats:
    return np.append(np.inf, front[:, 1])[front[:, 0].searchsorted(places, side="right")]
