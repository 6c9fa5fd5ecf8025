"""How kernels are compiled: without the GIL, and cached on disk."""

import hashlib
import os
import re
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba import extending
from numba.core import event

from mqap.algorithms.kernels.pipelines import HelperCompiler, KernelCompiler, QuickCache

Function = TypeVar("Function", bound=Callable[..., Any])

_FOLDER = Path(__file__).parent
_SIBLING_IMPORT = re.compile(rf"^from {re.escape(__package__)}\.(\w+) import", re.MULTILINE)


def kernel(function: Function) -> Function:
    """A kernel that Python calls. Like its helpers, it cannot create arrays."""
    # Numba does not notice when a function that a cached one calls changes in another file.
    # A folder named after all the source that a module imports does.
    module = function.__module__.rpartition(".")[2]
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_cache_folder(module))
    try:
        dispatcher: Any = _compiled(function, cache=True, pipeline_class=KernelCompiler)
        dispatcher._cache = QuickCache(function)
        return cast(Function, dispatcher)
    finally:
        numba.config.CACHE_DIR = usual


def helper(function: Function) -> Function:
    """A part of kernels, which Python cannot call. It is cached inside its callers."""
    return _compiled(function, no_cpython_wrapper=True, pipeline_class=HelperCompiler)


def inlined(function: Function) -> Function:
    """A helper for hot loops, where passing its arrays would cost more than its work."""
    return _compiled(
        function, no_cpython_wrapper=True, pipeline_class=HelperCompiler, forceinline=True
    )


def formula(function: Function) -> Function:
    """Plain arithmetic, which Python runs as it is and kernels compile in."""
    return cast(Function, extending.register_jitable(_nrt=False)(function))


def compile_once(exercise: Callable[[], None], announce: Callable[[], None]) -> None:
    """Load the kernels that `exercise` calls. If some are missing, one process compiles them."""
    pending = [announce]

    def refuse() -> None:
        raise _NotCached

    def announce_once() -> None:
        if pending:
            pending.pop()()

    with suppress(_NotCached), _before_compiling(refuse):
        exercise()
        return
    with FileLock(_cache_root() / "compiling.lock"), _before_compiling(announce_once):
        exercise()


class _NotCached(BaseException):
    """Not an Exception, so that no algorithm's own handler swallows it."""


@contextmanager
def _before_compiling(react: Callable[[], None]) -> Iterator[None]:
    thread = threading.get_ident()  # Numba tells a listener of every thread's compiling

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            is_ours = started.data["dispatcher"].py_func.__module__.startswith(__package__)
            if is_ours and threading.get_ident() == thread:
                react()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def _compiled(function: Function, **options: Any) -> Function:
    compile_lazily = numba.njit(
        nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **options
    )
    return cast(Function, compile_lazily(function))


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
    """The user's own: where Numba cannot write, it turns to a folder that has no digest."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    for place in (
        os.environ.get("NUMBA_CACHE_DIR") or _FOLDER / "__pycache__",
        os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"),  # noqa: PTH111
        tempfile.gettempdir(),
    ):
        with suppress(OSError):
            root = Path(place, f"mqap-kernels-{user}")
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
            if root.lstat().st_uid == user:
                return root
    return Path(tempfile.mkdtemp(prefix="mqap-kernels-"))
