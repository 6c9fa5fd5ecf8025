"""An instance, with what its reader has to say."""

from collections.abc import Sequence
from typing import NamedTuple

from mqap.instances.instance import Instance


class Reading(NamedTuple):
    instance: Instance
    understood: Sequence[str] = ()
    warnings: Sequence[str] = ()
