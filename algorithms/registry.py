"""Algorithms by name, and their parameters."""

import importlib
from typing import Any, cast

from pydantic import TypeAdapter

from mqap.algorithms.protocol import Algorithm
from mqap.algorithms.settings import USUAL_MIGRATION, Migration, Settings
from mqap.instances.errors import InputError, unknown

DEFAULT = "memetic-tabu"

# Each is in the module of its name, and is imported only when it is used.
_BUILT_IN = {
    "memetic-tabu": "MemeticTabu",
    "nsga2": "Nsga2",
    "pasmoqap": "Pasmoqap",
}
_REQUIRED_METHODS = ("step", "front", "receive")


def names() -> list[str]:
    return list(_BUILT_IN)


def find(algorithm: str | type) -> type[Algorithm]:
    """The class with that name, in any letter case, or the given class if it is an algorithm."""
    if not isinstance(algorithm, str):
        return _checked(algorithm)
    name = algorithm.lower()
    if name not in _BUILT_IN:
        raise InputError(unknown("algorithm", algorithm, names()))
    module = importlib.import_module(f"{__package__}.{name.replace('-', '_')}")
    return _checked(getattr(module, _BUILT_IN[name]))


def is_built_in(algorithm: type) -> bool:
    return algorithm.__module__.rpartition(".")[0] == __package__


def name_of(algorithm: type) -> str:
    if is_built_in(algorithm):
        return algorithm.__module__.rpartition(".")[2].replace("_", "-")
    return algorithm.__name__


def params_of(algorithm: type) -> TypeAdapter[Any]:
    """Turns a mapping into the algorithm's `Params`, and back."""
    return TypeAdapter(getattr(algorithm, "Params", Settings))


def migration_of(algorithm: type) -> Migration:
    own: Migration = getattr(algorithm, "migration", USUAL_MIGRATION)
    return own.over(USUAL_MIGRATION)


def _checked(algorithm: Any) -> type[Algorithm]:
    if not isinstance(algorithm, type):
        raise InputError(f"an algorithm is a name or a class, not {algorithm!r}.")
    for method in _REQUIRED_METHODS:
        if not callable(getattr(algorithm, method, None)):
            raise InputError(
                f"{algorithm.__name__} has no method {method!r}. An algorithm needs "
                "step(budget), front() and receive(migrants)."
            )
    return cast(type[Algorithm], algorithm)
