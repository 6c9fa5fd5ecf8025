"""`mqap evaluate`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from mqap.cli.solve import INSTANCE_ARGUMENT
from mqap.cli.terminal import complain, number

_SHOWN_FAULTS = 10


def evaluate(
    instance: Annotated[str, INSTANCE_ARGUMENT],
    layouts: Annotated[
        Path,
        typer.Argument(
            metavar="LAYOUTS",
            help="A front.csv, a .PO front, or rows with each facility's location, from 1.",
        ),
    ],
) -> None:
    """Recompute the costs of given layouts, and print them as CSV.

    The exit code is 1 if the file states a wrong cost, or a layout breaks a rule.
    """
    import numpy as np

    from mqap.instances.errors import counted
    from mqap.instances.layout_files import csv_chunks, read_layouts
    from mqap.instances.loading import load

    problem = load(instance)
    given = read_layouts(layouts, problem)
    costs = problem.evaluate(given.layouts)
    for chunk in csv_chunks(problem, costs, given.layouts):
        sys.stdout.buffer.write(chunk)
    sys.stdout.flush()

    stated = costs if given.stated_costs is None else given.stated_costs
    wrong = ~np.isclose(stated, costs, rtol=0 if costs.dtype.kind == "i" else 1e-12, atol=0)
    forbidden = ~problem.allowed[np.arange(len(problem.facilities)), given.layouts]
    faulty = np.flatnonzero(wrong.any(axis=1) | forbidden.any(axis=1))
    for row in faulty[:_SHOWN_FAULTS]:
        k, facility = wrong[row].argmax(), forbidden[row].argmax()
        location = problem.locations[given.layouts[row, facility]]
        fault = (
            f"{problem.objectives[k]} is {number(costs[row, k])}, not {number(stated[row, k])}"
            if wrong[row].any()
            else f"{problem.facilities[facility]} is not allowed in {location}"
        )
        complain(f"{layouts}, line {given.lines[row]}: {fault}.")
    if len(faulty):
        complain(f"Faults in {len(faulty):,} of {counted(len(costs), 'layout')}.")
        raise typer.Exit(1)
    if given.stated_costs is not None:
        complain(f"The stated costs of {counted(len(costs), 'layout')} are right.")
