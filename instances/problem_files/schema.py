"""The keys of a problem file, and of the dict that stands for one in Python."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, TypeAdapter

from mqap.instances.errors import unknown
from mqap.instances.scaling import EXACT_LIMIT

METRICS = ("manhattan", "euclidean", "chebyshev")
TERMS = ("flows", "ratings", "placement_costs", "move_costs")
RULES = ("pin", "allow", "forbid")


def _one_of(kind: str, *choices: str) -> BeforeValidator:
    def chosen(value: Any) -> str:
        if (word := str(value).strip().lower()) not in choices:
            raise ValueError(unknown(kind, str(value)[:40], choices))
        return word

    return BeforeValidator(chosen)


def _with_text_keys(value: Any) -> Any:
    return {str(name): one for name, one in value.items()} if isinstance(value, dict) else value


class Geometry(BaseModel):
    """The whole problem's, or one objective's own. Any is a table, or the name of its file."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    locations: Any = None
    distances: Any = None
    metric: Annotated[str, _one_of("metric", *METRICS)] | None = None
    floor_cost: Annotated[float, Field(ge=0, lt=EXACT_LIMIT, allow_inf_nan=False)] | None = None


class Objective(Geometry):
    flows: Any = None
    ratings: Any = None
    scale: Any = None
    placement_costs: Any = None
    move_costs: Any = None
    maximize: bool = False


class Statement(Geometry):
    name: str | None = None
    facilities: Any = None
    objectives: Annotated[
        dict[str, Objective], Field(min_length=1), BeforeValidator(_with_text_keys)
    ]
    current: Any = None
    pin: Any = None
    allow: Any = None
    forbid: Any = None
    decimal: Annotated[Literal["point", "comma"], _one_of("mark", "point", "comma")] | None = None


STATEMENT = TypeAdapter(Statement)
