"""A run on disk: front.csv, run.json, instance.npz and history.npz."""

import json
import os
import platform
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from datetime import datetime
from importlib import metadata
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout

from mqap import __version__
from mqap.instances import stored
from mqap.instances.errors import InputError, RunError
from mqap.instances.front import Front
from mqap.instances.instance import Instance
from mqap.instances.layout_files import csv_chunks, read_layouts
from mqap.instances.text import replacing
from mqap.result import EdgeSummary, IslandSummary, Result, Snapshot

FORMAT = 1
FRONT, RECORD, INSTANCE, HISTORY = "front.csv", "run.json", "instance.npz", "history.npz"
FILES = (FRONT, RECORD, INSTANCE, HISTORY)
_LOCK = ".writing"

_PLAIN_FIELDS = (
    "seed",
    "stopped_by",
    "seconds",
    "startup_seconds",
    "quality",
    "against_best_known",
    "thinned",
    "proved",
    "config",
)
_HISTORY_COLUMNS = ("seconds", "cpu_seconds", "evaluations", "points", "quality")


def fresh_path(instance: Instance, seed: int) -> Path:
    name = re.sub(r"[^\w.-]+", "-", instance.name)[:60].strip(".-") or "run"
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}-seed{seed}"
    paths = (Path("runs", stem if attempt == 1 else f"{stem}-{attempt}") for attempt in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def named_path(folder: str | os.PathLike[str]) -> Path:
    """An unset shell variable must not come to mean the working folder."""
    if not os.fspath(folder):
        raise InputError("the output folder's name is empty. Name one, or give . for this one.")
    return Path(folder)


@contextmanager
def reserved(folder: Path, force: bool) -> Iterator[None]:
    """Makes sure beforehand that the run can be stored. A run that never began leaves nothing."""
    is_new, lock = not os.path.lexists(folder), FileLock(folder / _LOCK, timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        lock.acquire()
    except Timeout:
        raise InputError(f"another run is writing to {folder}. Choose another folder.") from None
    except OSError as error:
        reason = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(
            f"{folder}: cannot be written ({reason}). Choose another folder."
        ) from None
    try:
        _check_free(folder, force)
        yield
    finally:
        with suppress(OSError):
            (folder / _LOCK).unlink()
            if is_new:
                folder.rmdir()
        lock.release()


def _check_free(folder: Path, force: bool) -> None:
    for path in (folder / name for name in FILES):
        if path.is_dir():
            raise InputError(f"{path} is a folder, where a file must go. Choose another folder.")
        if path.exists() and not force:
            raise InputError(
                f"{folder} holds another run ({path.name}). Choose another folder, or replace the "
                "run with --force (force=True in Python)."
            )


def write(result: Result, folder: Path) -> None:
    """The front comes first: it is what must not be lost."""
    try:
        with replacing(folder / FRONT) as file:
            for chunk in csv_chunks(result.instance, result.front.costs, result.front.layouts):
                file.write(chunk)
        stored.write(result.instance, folder / INSTANCE)
        _write_history(result.history, folder / HISTORY)
        with replacing(folder / RECORD) as file:
            file.write((json.dumps(_record(result), indent=2) + "\n").encode())
    except OSError as error:
        raise RunError(f"{folder}: the run could not be stored ({error.strerror}).") from None


def load_result(folder: str | os.PathLike[str]) -> Result:
    """The run that is stored in a folder. Its costs are recomputed from the layouts."""
    path = Path(folder)
    with stored.reading(path / RECORD, "the record of an mqap run"):
        record = json.loads((path / RECORD).read_bytes())
        stored.check_format(record["format"], FORMAT)
        plain = {name: record[name] for name in _PLAIN_FIELDS}
        islands = tuple(IslandSummary(**island) for island in record["islands"])
        edges = tuple(EdgeSummary(**edge) for edge in record["edges"])
        checksum, points = record["instance"]["checksum"], record["points"]
    instance = stored.read(path / INSTANCE)
    if instance.checksum != checksum:
        raise InputError(f"{path / INSTANCE} is not the instance that {RECORD} names.")
    layouts = np.empty((0, len(instance.facilities)), np.int64)
    if points:
        layouts = read_layouts(path / FRONT, instance).layouts
    if len(layouts) != points:
        raise InputError(
            f"{path / FRONT} has {len(layouts):,} of the run's {points:,} layouts. It was changed."
        )
    front, history = Front(instance.evaluate(layouts), layouts), _read_history(path / HISTORY)
    return Result(
        instance, front, islands=islands, edges=edges, history=history, folder=path, **plain
    )


def _record(result: Result) -> dict[str, Any]:
    libraries = {name: metadata.version(name) for name in ("numpy", "numba", "ray")}
    return {
        "format": FORMAT,
        "versions": {"mqap": __version__, "python": platform.python_version(), **libraries},
        "instance": {"name": result.instance.name, "checksum": result.instance.checksum},
        "points": len(result.front),
        **{name: getattr(result, name) for name in _PLAIN_FIELDS},
        "islands": [asdict(island) for island in result.islands],
        "edges": [asdict(edge) for edge in result.edges],
    }


def _write_history(history: tuple[Snapshot, ...], path: Path) -> None:
    columns: Any = {name: [getattr(one, name) for one in history] for name in _HISTORY_COLUMNS}
    columns["rows"] = [len(snapshot.costs) for snapshot in history]
    with replacing(path) as file:
        np.savez_compressed(file, costs=np.concatenate([one.costs for one in history]), **columns)


def _read_history(path: Path) -> tuple[Snapshot, ...]:
    with stored.reading(path, "the history of an mqap run"), np.load(path) as arrays:
        costs = np.split(arrays["costs"], np.cumsum(arrays["rows"])[:-1])
        columns = (arrays[name].tolist() for name in _HISTORY_COLUMNS)
        return tuple(Snapshot(*values) for values in zip(*columns, costs, strict=True))
