"""Runs on a given pool of actors."""

from mqap.config import gather
from mqap.interrupts import StopRequest
from mqap.job import Job


def solve_on(pool, instance, callback=None, folder=None, **settings):
    job = Job(instance, *gather(None, {"seed": 1} | settings))
    return job.run_on(pool, StopRequest(), folder, callback)
