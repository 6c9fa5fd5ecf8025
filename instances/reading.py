"""What readers give back, with what they have to say of it."""

from collections.abc import Sequence
from typing import NamedTuple

from mqap.instances.arrays import Floats, Integers
from mqap.instances.instance import Instance


class Reading(NamedTuple):
    instance: Instance
    understood: Sequence[str] = ()
    warnings: Sequence[str] = ()


class LayoutFile(NamedTuple):
    layouts: Integers
    stated_costs: Floats | None
    lines: list[int]
    notes: Sequence[str] = ()
