"""An instance from whatever names it."""

import os
from pathlib import Path

from mqap.instances import catalogue, knowles_corne, stored
from mqap.instances.errors import InputError
from mqap.instances.instance import Instance


def load(source: str | os.PathLike[str]) -> Instance:
    """The instance in a file, or the built-in one of that name in any letter case.

    The file is in the Knowles-Corne format, or is the `instance.npz` of a run folder.
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"expected a file or a name, not {type(source).__name__}. "
            "For arrays, use mqap.Instance(flows, distances)."
        )
    text = os.fspath(source)
    path = Path(text)
    # os.path.isfile, unlike Path.is_file, answers False for a name that is too long.
    if not os.path.isfile(text) and (catalogue.find(text) or not os.path.dirname(text)):  # noqa: PTH113, PTH120
        return catalogue.build(text, "file or instance")
    return stored.read(path) if path.suffix.lower() == ".npz" else knowles_corne.read(path)
