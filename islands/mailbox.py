"""Where migrants wait until the island is between two generations."""

import threading
from collections import Counter, deque

from mqap.algorithms.solutions import Solutions

CAPACITY = 2000


class Mailbox:
    """When it is full, the oldest messages give way. The newest stays, whatever its size."""

    def __init__(self) -> None:
        self._messages: deque[tuple[int, Solutions]] = deque()
        self._dropped: Counter[int] = Counter()
        self._waiting = 0
        self._changed = threading.Condition()

    def __len__(self) -> int:
        return self._waiting

    def put(self, sender: int, migrants: Solutions) -> None:
        with self._changed:
            self._messages.append((sender, migrants))
            self._waiting += len(migrants)
            while self._waiting > CAPACITY and len(self._messages) > 1:
                loser, lost = self._messages.popleft()
                self._dropped[loser] += len(lost)
                self._waiting -= len(lost)
            self._changed.notify()

    def take(self) -> tuple[list[tuple[int, Solutions]], Counter[int]]:
        """All messages, and how many migrants of each sender were dropped since the last time."""
        with self._changed:
            taken = list(self._messages), self._dropped
            self._messages, self._dropped, self._waiting = deque(), Counter(), 0
            return taken

    def wait(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._messages, seconds)
