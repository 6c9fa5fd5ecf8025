"""How kernels are compiled: without the GIL, and cached on disk."""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_FOLDER = Path(__file__).parent
_SIBLING_IMPORT = re.compile(rf"^from {re.escape(__package__)}\.(\w+) import", re.MULTILINE)


def kernel(function: Function) -> Function:
    """A kernel that Python calls. It allocates nothing, and so counts no references."""
    return _cached(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    """A kernel that Python calls, and that may create arrays."""
    return _cached(function, _nrt=True)


def helper(function: Function) -> Function:
    """A part of kernels, which Python cannot call. It is cached inside its callers."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """A helper for hot loops, where passing its arrays would cost more than its work."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


@contextmanager
def on_first_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if anything in the block is not in the disk cache."""
    pending = [announce]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def _compiled(function: Function, **options: bool) -> Function:
    compile_lazily = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    return cast(Function, compile_lazily(function))


def _cached(function: Function, **options: bool) -> Function:
    # Numba does not notice when a function that a cached one calls changes in another file.
    # A folder named after all the source that a module imports does.
    module = function.__module__.rpartition(".")[2]
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_cache_folder(module))
    try:
        return _compiled(function, cache=True, **options)
    finally:
        numba.config.CACHE_DIR = usual


@cache
def _cache_folder(module: str) -> Path:
    sources: dict[str, str] = {}
    unread = {module}
    while unread:
        name = unread.pop()
        sources[name] = (_FOLDER / f"{name}.py").read_text(encoding="utf-8")
        unread |= set(_SIBLING_IMPORT.findall(sources[name])) - set(sources)
    digest = hashlib.sha256("".join(sources[name] for name in sorted(sources)).encode())
    return _cache_root() / f"{module}-{digest.hexdigest()[:16]}"


@cache
def _cache_root() -> Path:
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen)
    for root in (_FOLDER / "__pycache__", user_cache / "mqap"):
        with suppress(OSError):
            root.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
            return root
    return Path(tempfile.mkdtemp(prefix="mqap-kernels-"))
