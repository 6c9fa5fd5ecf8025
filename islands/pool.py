"""Owns Ray and the actors. They serve one run after another."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from typing import Any, Protocol

from mqap.algorithms.registry import is_built_in
from mqap.instances.problem import Problem
from mqap.islands import starting_ray
from mqap.islands.coordinator import Coordinator
from mqap.islands.handles import Handle, LocalHandle, RayHandle
from mqap.islands.island import Island
from mqap.islands.machine import check_memory, usable_cores
from mqap.islands.plan import RunPlan
from mqap.islands.shipping import by_value


class Pool(Protocol):
    def actors(self, islands: int) -> tuple[Handle, list[Handle]]:
        """A coordinator, and so many islands."""

    def share(self, problem: Problem) -> Any:
        """What to pass to actors in the problem's place, so that it travels once a node."""

    def shipping(self, algorithms: list[type]) -> AbstractContextManager[None]:
        """Calls made meanwhile can carry these classes to the actors."""

    def close(self) -> None: ...


class LocalPool:
    """Actors in this process, which start at once."""

    def __init__(self) -> None:
        self._handles = [LocalHandle(Coordinator())]

    def actors(self, islands: int) -> tuple[Handle, list[Handle]]:
        self._handles += [LocalHandle(Island()) for _ in range(islands + 1 - len(self._handles))]
        return self._handles[0], [*self._handles[1 : islands + 1]]

    def share(self, problem: Problem) -> Problem:
        return problem

    def shipping(self, algorithms: list[type]) -> AbstractContextManager[None]:
        return nullcontext()

    def close(self) -> None:
        for handle in self._handles:
            handle.close()


class RayPool:
    """On a Ray of our own, actors reserve no CPU: there may be more islands than cores."""

    def __init__(self, own_ray: bool) -> None:
        self._own_ray = own_ray
        self._handles: list[RayHandle] = []

    def actors(self, islands: int) -> tuple[Handle, list[Handle]]:
        import ray

        if not self._handles:
            self._handles.append(RayHandle(ray.remote(Coordinator).options(num_cpus=0).remote()))
        real_home = {
            name: os.environ[name] for name in ("HOME", "USERPROFILE") if name in os.environ
        }
        island: Any = ray.remote(Island).options(**self._placement(islands))
        while len(self._handles) <= islands:
            self._handles.append(RayHandle(island.remote(real_home if self._own_ray else None)))
        return self._handles[0], [*self._handles[1 : islands + 1]]

    def share(self, problem: Problem) -> Any:
        import ray

        return ray.put(problem)

    def shipping(self, algorithms: list[type]) -> AbstractContextManager[None]:
        return by_value(algorithms)

    def close(self) -> None:
        import ray

        # On a Ray that has been shut down, any call would start a new one, with its defaults.
        for handle in self._handles if starting_ray.is_running() else ():
            ray.kill(handle.actor)
        self._handles = []

    def _placement(self, islands: int) -> dict[str, Any]:
        """On a cluster, a CPU each where there are enough free, and else an even part of one."""
        import ray

        if self._own_ray:
            return {"num_cpus": 0}
        free = int(ray.available_resources().get("CPU", 0))
        islands_a_cpu = -(-islands // free) if free else 0
        cpus = 1000 // islands_a_cpu / 1000 if free else 0
        return {"num_cpus": cpus, "scheduling_strategy": "SPREAD"}


class RayPools:
    """Pools on one Ray, which can serve their runs side by side."""

    def __init__(self, own_ray: bool) -> None:
        self._own_ray = own_ray
        self._pools: list[RayPool] = []

    @property
    def cores(self) -> int:
        import ray

        return usable_cores() if self._own_ray else int(ray.cluster_resources().get("CPU", 1))

    def new_pool(self) -> RayPool:
        self._pools.append(pool := RayPool(self._own_ray))
        return pool

    def close(self) -> None:
        for pool in self._pools:
            pool.close()


@contextmanager
def ray_pools(address: str | None, workers: int) -> Iterator[RayPools]:
    """Joins a cluster, or starts a Ray for so many actors. A running Ray is left running."""
    address, own_ray = starting_ray.cluster_address(address), False
    with ExitStack() as stack:
        if address and not starting_ray.is_running():
            stack.enter_context(starting_ray.joined_ray(address))
        elif own_ray := not starting_ray.is_running():
            # Ray starts a worker ahead for each CPU that it is told of. Our actors reserve none.
            stack.enter_context(starting_ray.local_ray(num_cpus=workers))
        yield stack.enter_context(closing(RayPools(own_ray)))


@contextmanager
def pool_for(plan: RunPlan, address: str | None, debug: bool) -> Iterator[Pool]:
    """One island with a built-in algorithm needs no Ray."""
    alone = len(plan.islands) == 1 and is_built_in(plan.islands[0].algorithm)
    if debug or (alone and not starting_ray.cluster_address(address)):
        with closing(LocalPool()) as pool:
            yield pool
    else:
        with ray_pools(address, workers=len(plan.islands) + 1) as pools:
            yield pools.new_pool()


def check_room(plan: RunPlan, address: str | None, size: int, objectives: int) -> None:
    if not (starting_ray.cluster_address(address) or starting_ray.is_running()):
        check_memory(len(plan.islands), size, objectives)
