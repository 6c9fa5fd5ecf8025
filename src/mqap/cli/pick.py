"""`mqap pick`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from mqap.cli.solve import option
from mqap.cli.terminal import printable
from mqap.instances.errors import InputError

# A name may hold commas and equals signs; a number holds neither.
_PAIR = re.compile(r"(.+?)=([^=,]*)(?:,|\Z)", re.DOTALL)


def pick(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A run's folder.", show_default=False)
    ],
    knee: Annotated[
        bool, typer.Option("--knee", help="The best balance of all objectives. [default]")
    ] = False,
    weights: Annotated[
        list[str] | None,
        option("NAME=N,...", "How much each objective matters, as in patients=2,staff=1."),
    ] = None,
    limit: Annotated[
        list[str] | None,
        option("NAME=N,...", "The most to accept, as in moving=50; the least, if it is maximised."),
    ] = None,
    top: Annotated[
        int, option("N", "So many well-spread layouts; with --weights, the best so many.")
    ] = 1,
    out: Annotated[Path | None, option("FILE", "Write them to a .csv or .xlsx file too.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace that file.")] = False,
) -> None:
    """Choose layouts from a run's front, and compare them with today's.

    Each objective is scaled from its best to its worst on the front, so units do not matter.
    """
    from mqap import choosing, run_folder
    from mqap.cli.choices import description
    from mqap.reports.choice_files import check_target, write_choices

    if knee and weights:
        raise InputError("--knee and --weights are two ways to choose. Give one of them.")
    shares = _pairs("--weights", weights) if weights else None
    limits = _pairs("--limit", limit or [])
    if out is not None:
        if out.resolve() == (folder / run_folder.FRONT).resolve():
            raise InputError(f"{out} is the run's own front. Choose another name.")
        check_target(out, force)
    if folder.is_file():
        raise InputError(f"{folder} is a file. Give the folder that 'mqap solve' wrote.")
    result = run_folder.load_result(folder)
    choices = choosing.pick(result, weights=shares, limits=limits, top=top)
    lines = description(result, choices, shares, limits, top)
    if out is not None:
        write_choices(result.instance, choices, out)
        lines += ["", printable(f"Written to {out}")]
    print("\n".join(lines))


def _pairs(flag: str, texts: list[str]) -> dict[str, float]:
    from mqap.instances.text import NUMBER

    pairs: dict[str, float] = {}
    for text in texts:
        matches = list(_PAIR.finditer(text))
        is_whole = matches and "".join(match[0] for match in matches) == text
        if not is_whole or not all(NUMBER.fullmatch(match[2].strip()) for match in matches):
            raise InputError(
                f"{flag}: cannot read {text!r}. Write NAME=NUMBER, with commas between several, "
                "and numbers like 1200 or 0.5."
            )
        for match in matches:
            if match[1] in pairs:
                raise InputError(f"{flag}: {match[1]} is given twice. Keep one.")
            pairs[match[1]] = float(match[2])
    return pairs
