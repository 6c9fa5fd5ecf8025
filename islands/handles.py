"""One way to call an actor, whether it lives in Ray or in this process."""

import asyncio
import threading
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, Protocol


class Handle(Protocol):
    def call(self, method: str, *arguments: Any) -> Future[Any]:
        """Returns at once."""


@dataclass(frozen=True)
class RayHandle:
    actor: Any

    def call(self, method: str, *arguments: Any) -> Future[Any]:
        future: Future[Any] = getattr(self.actor, method).remote(*arguments).future()
        return future


class LocalHandle:
    """The actor gets an event loop of its own, since the caller's thread may be running one."""

    def __init__(self, actor: object) -> None:
        self._actor, self._loop = actor, asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    def call(self, method: str, *arguments: Any) -> Future[Any]:
        coroutine = getattr(self._actor, method)(*arguments)
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop)

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()
